"""What a long-term contract is worth, and which deliveries would be best at its prices."""

from forebuy.studies.contract.result import ContractStudy, Schedule
from forebuy.studies.contract.run import contract

__all__ = ["ContractStudy", "Schedule", "contract"]
