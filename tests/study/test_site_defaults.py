import pytest

import geocov
from geocov.engine.opening.equipment import open_equipment
from tests import world

CUTS = "".join(
    f"{cut} 360\n" + "".join(f"{angle} 0\n" for angle in range(360))
    for cut in ("HORIZONTAL", "VERTICAL")
)


def eirp_dbm(folder, defaults, **keys):
    (folder / "gain.msi").write_text(f"NAME a\nGAIN 12 dBi\n{CUTS}")
    (folder / "plain.msi").write_text(f"NAME a\n{CUTS}")
    sites = [world.site(erp_w=None, power_dbm=30, **keys)]
    study = geocov.Study.from_dict(world.settings("dem", sites, site_defaults=defaults), folder)
    assert geocov.Study.from_dict(study.model_dump(exclude_none=True), folder) == study
    return open_equipment(study).radiations[0].eirp_dbm


@pytest.mark.parametrize(
    ("defaults", "keys", "gain_dbi"),
    [
        ({"gain_dbd": 0}, {"antenna": "gain.msi"}, 12),
        ({"gain_dbd": 0}, {"antenna": "plain.msi"}, 2.15),
        ({"gain_dbd": 0}, {"antenna": "gain.msi", "gain_dbi": 5}, 5),
        ({"gain_dbi": 3, "antenna": "gain.msi"}, {}, 3),
        ({"gain_dbi": 3, "antenna": "plain.msi"}, {"antenna": "gain.msi"}, 12),
        ({"front_to_back_db": 20, "beamwidth_deg": 90}, {"antenna": "gain.msi"}, 12),
        ({"electrical_downtilt_deg": 2, "vertical_beamwidth_deg": 9}, {"antenna": "gain.msi"}, 12),
    ],
)
def test_defaults_give_way_to_a_sites_antenna(tmp_path, defaults, keys, gain_dbi):
    assert eirp_dbm(tmp_path, defaults, **keys) == pytest.approx(30 + gain_dbi)


def test_a_default_group_is_for_servers_and_is_one_group_in_any_case():
    sites = [
        world.site(),
        world.site("B", simulcast=" county  WIDE"),
        world.site("C", role="interferer"),
    ]
    keys = world.settings("dem", sites, site_defaults={"simulcast": "County wide"})
    groups = [site.simulcast for site in geocov.Study.from_dict(keys).sites]
    assert groups == ["County wide", "County wide", None]


def test_columns_with_no_table_get_a_warning():
    study = geocov.Study.from_dict(world.settings("dem", columns={"height_m": "Pole"}))
    assert "[columns] was not used" in open_equipment(study).provenance.warnings[0]
