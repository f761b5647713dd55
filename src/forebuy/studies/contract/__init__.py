"""What a long-term contract is worth, and which deliveries would be best at its prices."""

from forebuy.studies.contract.result import ContractStudy
from forebuy.studies.contract.run import contract
from forebuy.studies.contract.worth import Schedule

__all__ = ["ContractStudy", "Schedule", "contract"]
