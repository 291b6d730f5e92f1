"""What the replay of some series' past orders gives."""

from dataclasses import dataclass

from newsvendor.numeric import Array, Index


@dataclass(frozen=True)
class Record:
    """A column for each series, whose `orders` were scored on the periods from `first` until `end`.

    `profits` are by rule. `trials` has a row for each setting of a rule that is yet to be tuned.
    """

    orders: Array
    first: Index
    end: Index
    profits: dict[str, Array]
    trials: Array
