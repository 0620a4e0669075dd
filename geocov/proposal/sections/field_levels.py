"""The area and the population at or above each level of field strength."""

from geocov.plots.field_levels import levels_table
from geocov.proposal.blocks import Block, Column, Heading, Paragraph, Table
from geocov.proposal.subject import Subject, radio_name


def field_levels(subject: Subject) -> list[Block]:
    """A table for each radio that has levels."""
    blocks: list[Block] = []
    for summary in (radio.summary for radio in subject.radios if radio.summary.field_levels):
        table = levels_table(summary, radio_name(summary.subscriber) * (len(subject.radios) > 1))
        level, *figures = table.headings
        blocks += [
            Heading(table.title, 2),
            Table([Column(level, 1), *map(Column, figures)], table.rows, keeps_to_a_page=True),
            Paragraph(table.note, is_small=True),
        ]
    return blocks
