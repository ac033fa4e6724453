"""The programs in a release's manual still run, and give the answers that they gave."""

import tomllib

import pytest

from tests.compatibility import RELEASES
from tests.compatibility.comparing import differences
from tests.compatibility.databases import restored_site
from tests.compatibility.exchanges import decode
from tests.compatibility.programs import ON_A_DATABASE, figures, run, start_afresh

PAGES = [
    pytest.param(release, name, programs, id=f"{release.name}-{name}")
    for release in RELEASES
    for name, programs in tomllib.loads((release / "manual.toml").read_text(encoding="utf-8")).items()
]


def assert_programs_hold(site, programs):
    for program in programs:
        printed = run(site, program)
        if "reply" in program:
            assert list(differences(decode(program["reply"]), decode(printed))) == [], program["code"]
        # A command may come to print more, in other words, but the figures keep their order.
        remaining = iter(figures(printed))
        assert all(figure in remaining for figure in program.get("figures", [])), f"{program}\n{printed}"


@pytest.mark.parametrize(("release", "page", "programs"), PAGES)
def test_a_pages_programs_run(demo, release, page, programs, tmp_path):
    if page == ON_A_DATABASE:
        with restored_site(release, "sqlite", tmp_path) as site:
            assert_programs_hold(site, programs)
    else:
        start_afresh(demo)
        assert_programs_hold(demo, programs)
