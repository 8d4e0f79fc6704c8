import html
import re
from xml.etree import ElementTree

import pytest

from lvdash.figures.theme import DARK, LIGHT
from lvdash.models.catalogue import PRESETS
from lvdash.server.app import create_app


@pytest.fixture(scope="module")
def client():
    return create_app().server.test_client()


def test_every_preset_has_one_card_with_its_question(client):
    cards = client.get("/api/gallery").text
    assert sorted(re.findall(r'data-preset="([^"]+)"', cards)) == sorted(PRESETS)
    assert all(preset.question in html.unescape(cards) for _, preset in PRESETS.values())


def test_every_thumbnail_is_a_small_drawing_in_the_first_species_colour(client):
    for name in PRESETS:
        reply = client.get(f"/api/thumbnail/light/{name}.svg")
        assert reply.mimetype == "image/svg+xml"
        assert LIGHT.colour(0) in {
            element.get("stroke") for element in ElementTree.fromstring(reply.text).iter()
        }, name
        assert len(reply.data) < 80_000, name


def test_a_thumbnail_follows_the_theme_and_an_unknown_one_is_not_found(client):
    assert DARK.paper in client.get("/api/thumbnail/dark/spiral.svg").text
    assert client.get("/api/thumbnail/dark/unicorns.svg").status_code == 404
