"""What a schedule is worth, against the same buyer with no contract."""

from dataclasses import dataclass

from forebuy.model import Array
from forebuy.solver import Policy
from forebuy.studies.contract.offer import Offer
from forebuy.studies.gain import Contest, ProfitGain


@dataclass(frozen=True, eq=False)
class Schedule:
    """Deliveries by period, the profit with them, and their `worth`: the gain over no contract."""

    quantities: Array
    profit: float
    worth: float
    error_estimate: float

    @property
    def gain(self) -> ProfitGain:
        """The worth with its error."""
        return ProfitGain(self.worth, self.error_estimate)


class Worths:
    """Solves each schedule of `offer` as well as `without` was, and measures it beside that."""

    def __init__(self, offer: Offer, without: Policy) -> None:
        self.offer, self.without, self._contest = offer, without, Contest(without)

    def policy(self, quantities: Array) -> Policy:
        """The best policy with these deliveries signed."""
        if not quantities.any():
            return self.without
        return self._contest.solve(self.offer.with_deliveries(quantities))

    def of(self, policy: Policy, search_error: float = 0.0) -> Schedule:
        """The schedule that `policy` was solved for."""
        quantities = self.offer.schedule_of(policy)
        lead = self._contest.lead(self._contest.earned(policy))
        worth = 0.0 - lead.value
        error = max(lead.error_estimate, search_error + self.without.error_estimate)
        if worth > 0 and self.offer.is_on_spot_anyway and self.offer.could_order(quantities):
            # The plan could place these orders itself, so a gain is only its error.
            worth, error = 0.0, max(error, worth)
        return Schedule(quantities, self.without.expected_profit + worth, worth, error)
