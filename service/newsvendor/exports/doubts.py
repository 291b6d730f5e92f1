"""Readings that change the orders and that the files do not settle, as questions."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

from newsvendor.errors import InvalidRequestError, NewsvendorError, naming
from newsvendor_schemas.files import PlanOptions

Code = Literal[
    "which_column",
    "units_or_money",
    "unused_column",
    "layout",
    "other_sheets",
    "date_order",
    "decimal",
    "week_dates",
    "status_word",
    "negative_rows",
    "repeated_rows",
    "blank_items",
    "baskets",
    "shared_codes",
    "time_unit",
    "unlisted_items",
    "unsold_items",
]
# The released warnings keep their codes. Any other doubt is a warning under its own.
_WARNINGS: dict[Code, str] = {
    "which_column": "column_guessed",
    "units_or_money": "column_guessed",
    "negative_rows": "column_guessed",
    "unused_column": "column_resembles_field",
    "date_order": "date_order_guessed",
}


@dataclass(frozen=True)
class Choice:
    label: str
    options: dict[str, Any]

    @classmethod
    def of_reading(cls, label: str, **reading: Any) -> "Choice":
        return cls(label, {"reading": reading})

    @property
    def advice(self) -> str:
        shown = (
            (name, value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
            for name, value in self.options.items()
        )
        return " and ".join(f"set {name} to {value}" for name, value in shown)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _merged(stated: Any, chosen: Any) -> Any:
    if not (isinstance(stated, Mapping) and isinstance(chosen, Mapping)):
        return chosen
    return {**stated, **{name: _merged(stated.get(name), one) for name, one in chosen.items()}}


@dataclass(frozen=True)
class Doubt:
    """The first of the choices is the one that was taken, unless it `is_a_toss_up`."""

    code: Code
    question: str
    choices: tuple[Choice, ...]
    is_a_toss_up: bool = False

    @property
    def warning_code(self) -> str:
        return _WARNINGS.get(self.code, self.code)

    @property
    def message(self) -> str:
        first, second = self.choices[:2]
        if self.is_a_toss_up:
            return f"{self.question} For “{first.label}”, {first.advice}."
        return f"{self.question} Taken: {first.label}. If that is wrong, {second.advice}."

    def as_json(self, file: str, options: PlanOptions) -> dict[str, Any]:
        """A choice's options repeat what was stated in them, so can be sent as they are."""
        named = {name for one in self.choices for name in one.options}
        stated = options.model_dump(mode="json", include=named, exclude_defaults=True)
        return {
            "code": self.code,
            "file": file,
            "question": self.question,
            "taken": None if self.is_a_toss_up else self.choices[0].label,
            "choices": [
                {
                    "label": one.label,
                    "options": {
                        name: _merged(stated.get(name), value)
                        for name, value in one.options.items()
                    },
                }
                for one in self.choices
            ],
        }


class TossUpError(InvalidRequestError):
    """No reading is much likelier than another. `reading_file` gives the refusal its question."""

    doubt: Doubt

    @classmethod
    def of(cls, field: str, doubt: Doubt, more: str = "") -> "TossUpError":
        message = f"{doubt.message} {more}".strip()
        error = cls(message, [(field, message)])
        error.doubt = doubt
        return error


DATE_ORDERS = {
    "day_first": Choice("The day comes first", {"date_order": "day_first"}),
    "month_first": Choice("The month comes first", {"date_order": "month_first"}),
}
_DECIMALS = (
    Choice("A point marks the decimals", {"decimal": "point"}),
    Choice("A comma marks the decimals", {"decimal": "comma"}),
)


def _behind(error: NewsvendorError) -> Doubt | None:
    """`tables` knows no doubts, and refuses by the option that settles the matter."""
    if isinstance(error, TossUpError):
        return error.doubt
    field, message = error.errors[0] if error.errors else ("", "")
    cause = message.rpartition(" Set ")[0]
    if field == "date_order":
        question = f"{cause} Does the day or the month come first?"
        return Doubt("date_order", question, tuple(DATE_ORDERS.values()), is_a_toss_up=True)
    if field == "decimal":
        return Doubt("decimal", f"{cause} What marks the decimals?", _DECIMALS, is_a_toss_up=True)
    return None


@contextmanager
def reading_file(file: str, options: PlanOptions, name: str | None = None) -> Iterator[None]:
    """Give a refusal the name of its file, and the question that would settle it."""
    with naming(name or file):
        try:
            yield
        except NewsvendorError as error:
            if (doubt := _behind(error)) is None:
                raise
            asked = [doubt.as_json(file, options)]
            raise InvalidRequestError(error.message, error.errors, asked) from None
