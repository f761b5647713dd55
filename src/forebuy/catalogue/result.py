"""What a catalogue run did."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from forebuy.messages import Message, json_keys
from forebuy.messages.figures import counted
from forebuy.summary import Fact, Result, Summary

_ERRORS_SHOWN = 10


@dataclass(frozen=True, repr=False, eq=False)
class Catalogue(Result):
    """`frame` has a row for each item. `reused` of them came from the journal."""

    frame: pd.DataFrame
    reused: int
    out: Path | None
    journal: Path | None
    warnings: tuple[Message, ...]

    @property
    def errors(self) -> list[dict[str, str]]:
        """The items that failed, each with its error."""
        pairs = zip(self.frame["item"], self.frame["error"], strict=True)
        return [{"item": item, "error": error} for item, error in pairs if error]

    def to_dict(self) -> dict[str, Any]:
        errors = self.errors
        return {
            "items": len(self.frame),
            "planned": len(self.frame) - len(errors) - self.reused,
            "reused": self.reused,
            "failed": len(errors),
            "with_warnings": int((self.frame["warnings"] != "").sum()),
            "out": self.out and str(self.out),
            "journal": self.journal and str(self.journal),
            "errors": errors,
            **json_keys(warnings=self.warnings),
        }

    def summary(self) -> Summary:
        counts = self.to_dict()
        lines = (
            ("Planned now", "planned", ""),
            ("Kept", "reused", "from an earlier run with the same inputs"),
            ("Failed", "failed", "see the error column"),
            ("With warnings", "with_warnings", "see the warnings column"),
        )
        facts = [
            Fact(label, f"{counts[key]:,}", note if counts[key] else "")
            for label, key, note in lines
            if counts[key] or key in ("planned", "failed")
        ]
        errors = [f"{e['item']} failed: {e['error']}" for e in counts["errors"][:_ERRORS_SHOWN]]
        if (more := counts["failed"] - _ERRORS_SHOWN) > 0:
            errors.append(f"{more:,} more failed.")
        return Summary(
            f"A catalogue of {counted(counts['items'], 'item')}",
            facts,
            errors,
            self.warnings,
            notes=[f"Wrote {self.out}."] if self.out else [],
        )
