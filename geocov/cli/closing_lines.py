"""What `geocov run` prints of a result."""

from geocov.cli import console
from geocov.engine.summary.summary import Summary, measures_in
from geocov.network.layers import LAYERS
from geocov.plots.field_levels import field_text, levels_tables
from geocov.plots.headlines import demand_in_words, whom
from geocov.plots.tender_tables import ABSENT, requirements_table, subscribers_table
from geocov.results.credits import credit_line


def print_summary(summary: Summary) -> None:
    """Its requirements, or else its subscribers, or else its own figures; and then its sites."""
    side = measures_in(summary).length_text(summary.grid.resolution_m)
    print(f"{summary.name}: {summary.grid.cells:,} cells of {side}")
    if summary.requirements:
        _print_requirements(summary)
    elif summary.subscribers:
        _print_subscribers(summary)
    else:
        _print_figures(summary)
    _print_field_levels(summary)
    print()
    if summary.requirements or summary.subscribers:
        print(f"Talk-out to {whom(summary).lower() or 'the receiver'}, by best server:")
    _print_sites(summary)
    if summary.credits:
        print(f"\n{credit_line(summary.credits)}")


def _print_requirements(summary: Summary) -> None:
    table = requirements_table(summary)
    print(f"\n{table.title}")
    for row in table.rows:
        required, achieved, result, expected = (cell.text for cell in row.cells)
        beside = "" if expected == ABSENT else f" ({expected} expected)"
        print(f"  {result:9}{row.name}: {required} required, {achieved} achieved{beside}")
        print(f"  {'':9}{row.about}")
    if table.note:
        print(table.note)


def _print_subscribers(summary: Summary) -> None:
    table = subscribers_table(summary)
    rows = [[row.name, *(cell.text for cell in row.cells)] for row in table.rows]
    print()
    console.print_table([table.title, *table.headings], rows)
    print(table.note)


def _print_figures(summary: Summary) -> None:
    measures = measures_in(summary)
    if summary.threshold_dbuv_m is not None:
        print(f"Service needs a field of {field_text(summary.threshold_dbuv_m)}")
    print(f"Area reliability: {100 * summary.area_reliability:.1f} %")
    print(
        f"Served at {100 * summary.target_reliability:g} %: "
        f"{measures.area(summary.served_km2):,.1f} of {measures.area_text(summary.area_km2)} "
        f"({100 * summary.served_km2 / summary.area_km2:.1f} %)"
    )
    if (demand := summary.demand) and demand.kind != "area":
        served = demand_in_words(demand, measures)
        expected = demand.other_shares.get("expected_reliability")
        print(
            f"Demand served: {served} ({100 * demand.served_share:.1f} %)"
            + ("" if expected is None else f"; {100 * expected:.1f} % by expected reliability")
        )
    for layer, other in summary.other_reliabilities.items():
        print(
            f"{LAYERS[layer].title}: {100 * other.area_reliability:.1f} %, "
            f"with {measures.area_text(other.served_km2)} served "
            f"({100 * other.served_km2 / other.area_km2:.1f} %)"
        )
    if summary.expected_reliability_note:
        print(measures.in_text(summary.expected_reliability_note))


def _print_field_levels(summary: Summary) -> None:
    for table in levels_tables(summary):
        print(f"\n{table.title}")
        console.print_table(table.headings, table.rows)
        print(table.note)


def _print_sites(summary: Summary) -> None:
    measures = measures_in(summary)
    rows = []
    for site in summary.sites:
        ground = f"{measures.length(site.ground_m):,.0f}"
        row = [str(site.id), site.name, f"{site.frequency_mhz:.10g}", ground]
        if site.role == "server":
            areas = [f"{measures.area(km2):,.1f}" for km2 in (site.area_km2, site.served_km2)]
            mean = "" if site.area_reliability is None else f"{100 * site.area_reliability:.1f} %"
            row += [*areas, mean]
        else:
            row += [site.role, "", ""]
        rows.append(row)
    length, area = measures.length_unit, measures.area_unit
    headings = ["#", "Site", "MHz", f"Ground {length}", f"Best {area}", f"Served {area}"]
    console.print_table([*headings, "Reliability"], rows, text_columns=2)
