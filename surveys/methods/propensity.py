"""The chance of responding, from a logistic regression that is weighted by the design.

A model is refused if it has a level where nobody responded, gives someone a chance under 0.001 %, or does not
converge.
"""

import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse, special

from core.arrays import Floats, Ints, Mask, group, summing
from core.problems import InputError, Problem, listing
from core.studyfile import sections
from core.tables.table import Table
from surveys.methods import regression
from surveys.methods.linear import distinct_rows
from surveys.methods.regression import MOST_STEPS as MOST_STEPS
from surveys.methods.regression import TOLERANCE as TOLERANCE

KEY = "nonresponse.predictors"
MOST_TERMS = 200
HOPELESS = 1e-5


@dataclass(frozen=True)
class Propensity:
    """Households with the same predictors share a cell, and the fit runs on the cells alone."""

    terms: list[str]
    cell: Ints
    matrix: Floats  # cells by terms; numbers are centred and divided by `spread`
    spread: Floats
    responded: Mask
    coefficients: Floats

    @classmethod
    def of(cls, eligible: Table, responded: Mask, settings: sections.Nonresponse) -> "Propensity":
        """The model before it is fitted. The first level of each predictor is its baseline."""
        terms, spread, blocks = ["intercept"], [1.0], [sparse.csr_array(np.ones((len(eligible), 1)))]
        for name in settings.predictors:
            level, levels = group([eligible.labels(name, required=True)], len(eligible))
            eligible.check()
            if len(terms) + len(levels) > MOST_TERMS:
                message = f"With the {len(levels):,} levels of {name}, the model has over {MOST_TERMS} terms."
                raise InputError(Problem(message, "Join levels, or list it as a numeric predictor.", key=KEY))
            if silent := [levels[k][0] for k in np.flatnonzero(np.bincount(level, responded) == 0)]:
                message = f"Nobody responded where {name} is {listing(silent)}, so nobody can stand for them."
                raise InputError(Problem(message, "Join that level with a similar one.", key=KEY))
            terms += [f"{name} = {key[0]}, against {levels[0][0]}" for key in levels[1:]]
            spread += [1.0] * (len(levels) - 1)
            blocks.append(summing(level - 1, len(levels) - 1).T)
        for name in settings.numeric_predictors:
            values = eligible.numbers(name, required=True, booleans=True)
            eligible.check()
            terms.append(f"{name}, for each unit")
            spread.append(float(values.std()) or 1.0)
            blocks.append(sparse.csr_array(((values - values.mean()) / spread[-1])[:, None]))
        cell, matrix = distinct_rows(sparse.hstack(blocks, format="csr"))
        return cls(terms, cell, matrix.toarray(), np.array(spread), responded, np.zeros(len(terms)))

    @property
    def chances(self) -> Floats:
        return np.asarray(special.expit(self.matrix @ self.coefficients)[self.cell])

    def fitted(self, weight: Floats) -> "Propensity":
        """By statsmodels. It takes seconds to import, so checks and replicates use `refitted`."""
        from statsmodels.genmod.families import Binomial
        from statsmodels.genmod.generalized_linear_model import GLM

        sampled, answered = self._shares(weight)
        with warnings.catch_warnings():
            # A saturated model and a level where all responded both set it warning, and do no harm.
            warnings.simplefilter("ignore")
            cells = sampled > 0  # the others have only weights of zero
            rates, sizes = answered[cells] / sampled[cells], sampled[cells] * len(weight)
            model = GLM(rates, self.matrix[cells], Binomial(), var_weights=sizes)
            result = model.fit(maxiter=200, tol=1e-11)
        fitted = replace(self, coefficients=np.asarray(result.params))
        # statsmodels stops on the deviance, which levels off sooner than the score does.
        score = self.matrix.T @ (answered - sampled * special.expit(self.matrix @ fitted.coefficients))
        return fitted.checked(bool(np.abs(score).max() < 1e-7))

    def refitted(self, weight: Floats) -> tuple["Propensity", bool]:
        """Newton's method from the present coefficients, and whether it converged."""
        sampled, answered = self._shares(weight)
        found, converged = regression.fit(
            regression.LOGISTIC, self.matrix, sampled, answered, self.coefficients
        )
        return replace(self, coefficients=found), converged

    def checked(self, converged: bool) -> "Propensity":
        remedy = "Use fewer predictors, or join small levels."
        if hopeless := int((self.chances < HOPELESS).sum()):
            message = f"The model gives {hopeless:,} households no chance of responding: none like them did."
            raise InputError(Problem(message, remedy, key=KEY))
        if not converged:
            raise InputError(Problem("The propensity model did not converge.", remedy, key=KEY))
        return self

    def described(self) -> pd.DataFrame:
        slopes = (self.coefficients / self.spread)[1:]
        odds = np.exp(np.minimum(slopes, 700))
        return pd.DataFrame({"term": self.terms[1:], "coefficient": slopes, "odds_ratio": odds})

    def _shares(self, weight: Floats) -> tuple[Floats, Floats]:
        share = weight / weight.sum()
        sampled, answered = (np.bincount(self.cell, part) for part in (share, share * self.responded))
        return sampled.astype(float), answered.astype(float)
