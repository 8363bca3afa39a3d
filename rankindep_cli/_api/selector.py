"""`Selector`: a screen as a step of a scikit-learn pipeline. Only this file imports that."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from rankindep_cli._reading.table.names import unique_names
from rankindep_cli._runtime.arrays import Mask
from .screening import screen

_FEWEST_ROWS = 3


class Selector(SelectorMixin, BaseEstimator):
    """Keeps the features that `screen` finds to depend on the target.

    A frame's columns of text are categories, and may be kept too. Gaps and sparse matrices are
    taken as they are. A column that a screen leaves out, such as one of ids, is never kept.

    Args:
        method, alpha, control, stepdown, seed, threads: As for `screen`.
        as_is: Whether to detect nothing about the study, and take the rows as independent.

    Attributes:
        result_: The `ScreenResult`.
        pvalues_: Each feature's adjusted p-value, or NaN if it was left out.

    Examples:
        >>> import numpy as np, rankindep_cli
        >>> features = np.random.default_rng(1).normal(size=(200, 30))
        >>> target = features[:, 2] + np.cos(3 * features[:, 7])
        >>> rankindep_cli.Selector().fit(features, target).get_support(indices=True).tolist()
        [2, 7]
    """

    def __init__(
        self,
        *,
        method: str = "auto",
        alpha: float = 0.05,
        control: str = "fwer",
        stepdown: bool = False,
        as_is: bool = False,
        seed: int = 0,
        threads: int | None = None,
    ) -> None:
        self.method = method
        self.alpha = alpha
        self.control = control
        self.stepdown = stepdown
        self.as_is = as_is
        self.seed = seed
        self.threads = threads

    def fit(self, X: Any, y: Any) -> Self:
        """Screen the features `X`, one to a column, against the target `y`, row by row."""
        is_frame = hasattr(X, "columns")
        numbers, target = validate_data(
            self,
            X,
            y,
            accept_sparse="csr",
            dtype=None if is_frame else "numeric",
            ensure_all_finite=False,
            ensure_min_samples=_FEWEST_ROWS,
        )
        names = self._names()
        self.result_ = screen(
            target, _by_name(X, names) if is_frame else numbers, id="@order", **self.get_params()
        )
        screened = self.result_.every_variable.to_pydict()
        p_values = dict(zip(screened["name"], screened["p_adjusted"], strict=True))
        self.pvalues_ = np.array([p_values.get(name, np.nan) for name in names])
        self._is_kept = np.isin(names, self.result_.variables["name"].to_pylist())
        return self

    def _names(self) -> list[str]:
        """Return the names that the features have in a screen."""
        if hasattr(self, "feature_names_in_"):
            return unique_names(self.feature_names_in_.tolist())
        return [f"v{j + 1}" for j in range(self.n_features_in_)]

    def _get_support_mask(self) -> Mask:
        check_is_fitted(self)
        return self._is_kept

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.input_tags.allow_nan = True
        tags.input_tags.sparse = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _by_name(frame: Any, names: list[str]) -> dict[str, Any]:
    return {name: frame[column] for name, column in zip(names, frame.columns, strict=True)}
