"""Pictures, and what the pages are told about a plant."""

import json

import pytest

from heatloop.config.loader import bundled_plants
from heatloop.config.reading.svg import read_svg
from heatloop.core.errors import InputError
from heatloop.runtime.station.web.descriptions import describe_block, find_expression
from heatloop.runtime.station.web.picture import Picture
from support import bundled, heatloop, make_plant, plant_text
from support.web import PLANT


def svg(content):
    spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return f'<svg {spaces} viewBox="0 0 9 9">{content}</svg>'


@pytest.mark.parametrize("name", bundled_plants())
def test_a_bundled_plant_has_a_sound_picture_and_a_faceplate_for_each_block(name):
    plant, tags = bundled(name), {}
    if picture := plant.settings.dashboard.picture:
        assert Picture(plant, picture.text).problems == []
    json.dumps([describe_block(plant, plan, tags) for plan in plant.blocks.values()], allow_nan=False)
    assert all(signal in plant.slots or find_expression(plant, signal) for signal in tags)


@pytest.mark.parametrize(
    "content",
    [
        "<script>evil()</script>",
        '<rect onclick="evil()" class="evil"/>',
        '<a href="javascript:evil()"><rect/></a>',
        '<image href="/evil.png"/>',
        '<use xlink:href="/evil.svg#a"/>',
        '<foreignObject><p xmlns="http://www.w3.org/1999/xhtml">evil</p></foreignObject>',
        "<style>@import '/evil.css';</style>",
        '<rect style="fill: url(/evil); cursor: url(/evil)" stroke="URL(/evil)" clip-path="u\\72l(/evil)"/>',
        '<rect fill="url(#a) url(/evil)" filter="url(/evil)"><set attributeName="onclick" to="evil()"/></rect>',
    ],
)
def test_nothing_that_could_run_or_load_is_kept(content):
    assert "evil" not in repr(read_svg(svg(content))[0])


def test_a_picture_as_an_editor_saves_it():
    saved = """\ufeff<?xml version="1.0" encoding="UTF-16"?>\r
    <!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY ns "urn:editor">]>
    <svg xmlns="http://www.w3.org/2000/svg" xmlns:e="&ns;" width="9px" height="9"><e:view/><metadata/>
    <rect e:label="x" style="fill:none;stroke-width:2" transform="rotate(4) scale(2)"/></svg>"""
    assert read_svg(saved) == read_svg(svg('<rect fill="none" stroke-width="2" transform="rotate(4) scale(2)"/>'))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (svg("<g>"), "not well-formed SVG: mismatched tag: line 1"),
        ("<html/>", "not SVG"),
        ("<svg/>", "needs a viewBox"),
        (svg("<g>" * 5000 + "</g>" * 5000), "too deeply"),
        (svg("<g/>" * 20_001), "too many"),
        (svg('<g id="a">' + "<g/>" * 200 + "</g>" + '<use href="#a"/>' * 200), "too many"),
        ('<!DOCTYPE svg [<!ENTITY a "&b;&b;">]>' + svg(""), "entities"),
        ('<!DOCTYPE svg [<!ENTITY a SYSTEM "plant.yaml">]>' + svg("&a;"), "entities"),
    ],
    ids=lambda value: value[:12],
)
def test_a_broken_picture_is_a_mistake_in_the_plant_file(text, message):
    with pytest.raises(InputError, match=message):
        make_plant("dashboard: {picture: p.svg}", {"p.svg": text})


def test_a_faulty_binding_is_named_and_drawn_as_bad():
    faulty = ['data-value="wantd"', 'data-on="wanted"', 'data-on="loop.mode == automatic"', 'data-level="wanted"']
    picture = Picture(make_plant(PLANT), svg("".join(f"<text {each}/>" for each in faulty)))
    assert [child["bindings"] for child in picture.drawing["children"]] == [{"broken": True}] * 4
    assert "did you mean 'wanted'" in picture.problems[0]


def test_check_names_a_faulty_binding(tmp_path):
    (tmp_path / "p.svg").write_text(svg('<text data-value="wantd"/>'))
    (tmp_path / "plant.yaml").write_text(plant_text(PLANT) + "dashboard: {picture: p.svg}")
    result = heatloop("check", tmp_path / "plant.yaml")
    assert result.returncode == 1 and "did you mean 'wanted'" in result.stdout
