import shutil
from pathlib import Path

import pytest
import xlsxwriter

from heatloop.config import load_plant
from heatloop.config.loader import plant_from
from heatloop.config.reading.document import Document
from heatloop.core.errors import InputError
from support import outside_data

DEVICE = "devices: {d: {driver: modbus-tcp, host: localhost}}\n"
ROWS = [
    ["Name", "Reg", "Type", "Factor", "Unit"],
    ["Flow °", 40001, "S16", 0.1, "°C"],
    ["Valve", 40002, "real", 1, "%"],
]
COLUMNS = "columns: {name: Name, reference: Reg, type: Type, scale: Factor, unit: Unit}"
CSV = "\n".join(",".join(map(str, row)) for row in ROWS)


def listing(file, more=""):
    return f"{DEVICE}point_lists:\n  hp: {{file: {file}, device: d, {COLUMNS}{more}}}\n"


def points(plant):
    return {
        plant.tags[slot].name: (*point.place, point.type, point.scale, plant.tags[slot].unit)
        for slot, point in plant.devices["d"].inputs.items()
    }


def test_the_iobroker_map(plant_file, tmp_path):
    shutil.copy(outside_data("register-maps/iobroker_lambda_heatpump_holding.tsv"), tmp_path / "map.tsv")
    columns = "{name: name, description: description, reference: _address, type: type, scale: factor, unit: unit}"
    text = f"{DEVICE}point_lists: {{hp: {{file: map.tsv, device: d, columns: {columns}}}}}"
    found = points(load_plant(plant_file(text)))
    assert len(found) == 72
    assert found["hp.ambient_temp"] == ("holding", 2, "int16", 0.1, "degC")
    assert found["hp.hp1_vda_e"] == ("holding", 1020, "int32", 0.001, "kWh")


def test_the_nibe_map(plant_file, tmp_path):
    shutil.copy(outside_data("register-maps/nibe_s2125.csv"), tmp_path / "map.csv")
    text = f"""{DEVICE}point_lists:
      hp:
        file: map.csv
        device: d
        columns: {{name: Title, table: Register type, address: Register, divisor: Division factor, unit: Unit,
                   type: Size of variable}}
        values: {{type: {{1: int8, 2: int16, 3: int32, 4: uint8, 5: uint16, 6: uint32, "-": skip, "": skip}}}}
    """
    found = points(load_plant(plant_file(text)))
    assert len(found) == 1487 - 27  # that many rows have no type
    assert found["hp.current_outdoor_temperature_bt1"] == ("input", 1, "int16", 0.1, "degC")
    assert found["hp.degree_minutes"] == ("holding", 11, "int32", 0.1, "DM")
    assert found["hp.tot_production"] == ("input", 3821, "uint32", 0.1, "kWh")
    with pytest.raises(InputError, match=r"map\.csv:\d+: date_periodic_hot_water: unknown type '-'"):
        load_plant(plant_file(text.replace('"-": skip, ', "")))


@pytest.mark.parametrize("form", ["plain", "excel", "utf-16", "xlsx"])
def test_files_as_people_save_them(plant_file, tmp_path, form):
    file = tmp_path / ("map.xlsx" if form == "xlsx" else "map.csv")
    if form == "xlsx":
        with xlsxwriter.Workbook(file) as book:
            sheet = book.add_worksheet()
            for place, row in enumerate([["Heat pump"], [], *ROWS[:2], ["Outputs"], ROWS[2]]):
                sheet.write_row(place, 0, row)
    elif form == "excel":
        file.write_bytes((CSV.replace(",", ";").replace(".", ",").replace("\n", "\r\n") + "\r\n;;;;").encode("cp1252"))
    else:
        file.write_text(CSV, encoding="utf-8" if form == "plain" else form)
    plant = load_plant(plant_file(listing(file.name)))
    expected = {"hp.flow": ("holding", 0, "int16", 0.1, "degC"), "hp.valve": ("holding", 1, "float32", 1, "%")}
    assert points(plant) == expected
    assert points(plant_from(Document(Path("recorded"), plant.text, plant.files, sealed=True))) == expected


def test_outputs_and_further_keys(plant_file, tmp_path):
    (tmp_path / "map.csv").write_text(CSV, encoding="utf-8")
    plant = load_plant(plant_file(listing("map.csv", ", outputs: [valve]") + "tags: {hp.valve: {safe: 0}}"))
    slot, tag = plant.lookup("hp.valve")
    assert (tag.safe, tag.unit, plant.devices["d"].outputs[slot].place) == (0, "%", ("holding", 1))


@pytest.mark.parametrize(
    ("text", "content", "message"),
    [
        (listing("map.csv"), CSV.replace("Factor", "Gain"), r"map\.csv:1: unknown column 'Factor'"),
        (listing("map.csv"), CSV.replace("0.1", "ten"), r"map\.csv:2: flow: scale must be a valid number"),
        (listing("map.csv"), CSV.replace("40002", "2"), r"map\.csv:3: valve: '2' is not a reference"),
        (listing("map.csv", ", only: [flows]"), CSV, "did you mean 'flow'"),
        (listing("map.csv"), CSV.replace("0.1", ""), r"map\.csv:2: flow: its scale is empty"),
        (listing("../map.csv"), CSV, "must be in this file's folder"),
        (listing("none.csv"), CSV, "none.csv"),
    ],
)
def test_mistakes_name_their_place(plant_file, tmp_path, text, content, message):
    (tmp_path / "map.csv").write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load_plant(plant_file(text))
