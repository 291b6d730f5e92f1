"""The forecast's peer: one LightGBM quantile model for all series and each critical ratio."""

import lightgbm
import numpy as np
import pandas

_ROUNDS, _FEW_ROWS = 200, 20_000
_SETTINGS = {
    "objective": "quantile",
    "feature_fraction": 0.6,
    "bagging_fraction": 0.5,
    "bagging_freq": 1,
    "max_bin": 63,
    "feature_pre_filter": False,
    "force_col_wise": True,
    "num_threads": 1,
    "verbose": -1,
}
_FOR_FEW = {"learning_rate": 0.04, "num_leaves": 8, "min_data_in_leaf": 40}
_FOR_MANY = {"learning_rate": 0.08, "num_leaves": 31, "min_data_in_leaf": 100}


class Boosting:
    """Sales and their recent figures are taken relative to each series' moving mean."""

    def __init__(self, panel):
        self.panel, sold_out = panel, panel.table("sold_out") > 0
        # Sell-outs are left out, unless that would leave too little.
        self.sales = panel.sales.mask(sold_out & (sold_out.mean(axis=None) < 0.25))
        self.span = 56 if panel.cycle > 1 else 26
        before = self.sales.shift()
        moving = before.ewm(span=self.span, ignore_na=True).mean()
        self.scale = moving + (before.expanding().mean() + 1) / 20
        self.target = self.sales / self.scale
        columns = [*self._recent(before), *self._groups(), *self._known_ahead()]
        self.inputs = np.dstack([np.broadcast_to(one, before.shape) for one in columns])

    def _recent(self, before):
        cycle, window = self.panel.cycle, before.rolling(self.span // 2, min_periods=1)
        lags = {1, 2, 3, *range(cycle, 5 * cycle, cycle)}
        figures = [self.sales.shift(lag) for lag in sorted(lags)]
        figures += [before.ewm(span=span, ignore_na=True).mean() for span in (3, 7, 14, 28, 112)]
        figures += [window.std(), window.median(), window.max()]
        weekdays = self.sales.shift(cycle).groupby(np.arange(len(before)) % cycle)
        for span in (4, 12):
            figures.append(weekdays.transform(lambda one, span=span: one.ewm(span=span).mean()))
        yield from (one / self.scale for one in figures)
        yield from (np.log(self.scale), before.eq(0).ewm(span=28).mean())
        yield before.notna().cumsum().clip(upper=16 * cycle)
        yield self.panel.table("sold_out").shift()

    def _groups(self):
        dates, series = pandas.to_datetime(self.sales.index), self.sales.columns
        year = round(364 / ((dates[-1] - dates[0]).days / (len(dates) - 1)))
        yield self.target.shift(year)
        for member in (0 * series.codes[0], *series.codes):
            mean = self.target.clip(upper=6).T.groupby(member).transform("mean").T
            yield from (mean.shift(), mean.shift(year))

    def _known_ahead(self):
        dates, closed = pandas.to_datetime(self.sales.index), self.panel.table("closed")
        yield from (one.to_numpy()[:, None] for one in (dates.dayofyear, dates.weekday, dates.day))
        yield from (closed.shift(), closed.shift(-1))
        for name in self.panel.drivers:
            values = self.panel.table(name)
            usual = values.ewm(span=self.span).mean().shift()
            gap = values / usual if name == "price" else values - usual
            yield from (values, values.shift(), gap)
            yield gap.T.groupby(level="store").transform("mean").T
            if name == "holiday":
                yield from (values.shift(-1), values.shift(-2))

    def fit(self, origin, ratios):
        target = self.target.to_numpy()[:origin]
        is_known = np.isfinite(target)
        settings = _SETTINGS | (_FOR_FEW if is_known.sum() < _FEW_ROWS else _FOR_MANY)
        data = lightgbm.Dataset(self.inputs[:origin][is_known], target[is_known], params=settings)
        self.models = [lightgbm.train(settings | {"alpha": one}, data, _ROUNDS) for one in ratios]

    def orders(self, origin):
        shares = [model.predict(self.inputs[origin], num_threads=1) for model in self.models]
        units = np.sort(shares, axis=0) * self.scale.iloc[origin].to_numpy()
        return np.maximum(np.round(np.nan_to_num(units)), 0)
