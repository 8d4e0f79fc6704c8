import math

import pytest


def test_an_xppaut_file_opens_with_its_notes(page, tmp_path):
    path = tmp_path / "spring.ode"
    path.write_text("par w=2\nx'=v\nv'=-W^2*x\nx(0)=-1\naux energy=v^2+(w*x)^2\n@ total=3\ndone\n")
    page.open().press("File").press("Open scenario file")
    assert page.find("#file-input").get_attribute("accept") == ".json,.ode"
    page.upload(path)
    assert page.scenario["equations"] == ["x' = v", "v' = -w^2*x"]
    assert "aux “energy”" in page.text("#note")
    assert page.trace("time-series", "x")["y"][-1] == pytest.approx(-math.cos(6), rel=1e-4)

    scenario = page.scenario
    assert page.open(page.driver.current_url).scenario == scenario
    path.write_text("x'=-x+w\nwiener w\n")
    page.press("File").press("Open scenario file").upload(path)
    assert "Line 2 of the XPPAUT file: “wiener”" in page.text("#note")
    assert page.scenario == scenario
