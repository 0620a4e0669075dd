"""The run's warnings that belong beside a requirement."""

from geocov.proposal.subject import Subject


def ground_left_out(subject: Subject) -> dict[str, str]:
    """By requirement, the warning that some of its zone, route or points were not judged."""
    return {
        requirement.name: warning
        for requirement in subject.requirements
        for warning in subject.summary.warnings
        if warning.startswith(f'requirement "{requirement.name}": ') and "outside" in warning
    }
