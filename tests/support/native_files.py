"""A made-up web, the Cove, and writers of it in EwE's, EcoBase's and R's own formats."""

import csv
import io
import struct
from xml.sax.saxutils import escape

BLANK = -9999


def table(columns, *rows):
    return [dict(zip(columns.split(), row, strict=True)) for row in rows]


def cove():
    """EwE's tables. IDs are not positions, and Ecosim's are not Ecopath's."""
    groups = table(
        "GroupID Sequence GroupName Type Biomass ProdBiom ConsBiom EcoEfficiency ProdCons vbK",
        (9, 5, "Detritus", 2, 10, 3, BLANK, 0.5, BLANK, -1),
        (7, 1, "Cod, young", 0, 0.5, 1, 6, BLANK, BLANK, 0.2),
        (3, 2, "Cod", 0, 2, 0.5, 3, BLANK, BLANK, 0.2),
        (1, 3, "Krill", 0, BLANK, 4, -1, 0.8, 0.25, -1),
        (2, 4, "Algæ", 1, 10, 20, 0, BLANK, BLANK, -1),
    )
    others = "Unassim ImpVar DtImports BiomAcc BiomAccRate Immigration Emigration EmigRate"
    for group in groups:
        group |= dict.fromkeys(others.split(), 0.0) | {"Unassim": 0.2}
    groups[0]["DtImports"] = 4
    groups[2] |= {"ImpVar": 0.25, "BiomAcc": 0.1, "BiomAccRate": 0.05}
    groups[3] |= {"BiomAccRate": 0.1, "EmigRate": 0.1, "Immigration": 1.5}
    return {
        "EcopathModel": table("Name FirstYear UnitCurrency UnitTime", ("The Cove", 1990, 5, 1)),
        "EcopathGroup": groups,
        "EcopathDietComp": table(
            "PredID PreyID Diet DetritusFate",
            *[(7, 1, 1, 0), (3, 1, 0.7, 0), (3, 7, 0.05, 0), (1, 2, 0.9, 0), (1, 9, 0.1, 1)],
            *[(7, 9, 0, 1), (3, 9, 0, 1), (2, 9, 0, 0.5)],
        ),
        "EcopathFleet": table("FleetID Sequence FleetName", (5, 1, "Cod")),
        "EcopathCatch": table(
            "GroupID FleetID Landing Discards DiscardMortality",
            (3, 5, 0.4, 0.2, 0.5),
            (7, 5, 0, 0.05, None),
        ),
        "EcopathDiscardFate": table("FleetID GroupID DiscardFate", (5, 9, 0.8)),
        "Stanza": table(
            "StanzaID StanzaName BABsplit WmatWinf RecPower LeadingLifeStage",
            (4, "Gadus", 0.05, 0.1, 0.9, 2),
        ),
        "StanzaLifeStage": table(
            "StanzaID GroupID Sequence AgeStart Mortality vbK",
            (4, 3, 2, 24, 9, 9),
            (4, 7, 1, 0, 9, 9),
        ),
        "Pedigree": table("LevelID Confidence", (1, 30), (2, 0)),
        "EcopathGroupPedigree": table(
            "GroupID LevelID VarName",
            *[(3, 1, "BiomassAreaInput"), (3, 2, "PBInput"), (3, 1, "TCatchInput")],
        ),
        "EcosimScenario": table(
            "ScenarioID ScenarioName LastSaved", (1, "Fitted", 45000), (2, "First try", 44000)
        ),
        "EcosimScenarioGroup": table(
            "ScenarioID GroupID EcopathGroupID", (1, 1, 3), (1, 3, 1), (2, 11, 3), (2, 12, 1)
        ),
        "EcosimScenarioForcingMatrix": table(
            "ScenarioID PredID PreyID vulnerability", (1, 1, 3, 4.5), (1, 3, 1, 7), (2, 11, 12, 1.5)
        ),
        "EcosimTimeSeriesDataset": table(
            "DatasetID DatasetName FirstYear NumPoints DataInterval", (2, "History", 1990, 3, 0)
        ),
        "EcosimTimeSeries": table(
            "TimeSeriesID DatasetID DatName DatType WtType TimeValues",
            (1, 2, "Survey", 0, 0.5, "1 -9999 0.8 0"),
            (2, 2, "Effort", 3, 1, "1 0 2"),
        ),
        "EcosimTimeSeriesGroup": table("TimeSeriesID GroupID", (1, 3)),
        "EcosimTimeSeriesFleet": table("TimeSeriesID FleetID", (2, 5)),
    }


def eiixml(tables):
    lines = ['<?xml version="1.0"?>', "<EwEModel>"]
    for name, rows in tables.items():
        columns = ",".join(f"{column}:System.String" for column in rows[0])
        lines.append(f'<Table Name="{name}" Columns="{columns}" Num="{len(rows)}">')
        for row in rows:
            csv.writer(line := io.StringIO(), lineterminator="").writerow(row.values())
            lines.append(f"<Row>{escape(line.getvalue())}</Row>")
        lines.append("</Table>")
    return "\n".join([*lines, "</EwEModel>"]).encode()


def ecobase(tables):
    """With made-up answers where the input is blank, since EcoBase stores those too."""

    def tag(name, *children, **cells):
        inner = "".join(f"<{key}>{escape(str(value))}</{key}>" for key, value in cells.items())
        return f"<{name}>{inner}{''.join(children)}</{name}>\n"

    def each(name, columns, rows, **owner):
        """An element for each of the owner's rows. `columns` pairs its children with EwE's."""
        pairs = [pair.split("=") for pair in columns.split()]
        own = [row for row in tables[rows] if owner.items() <= row.items()]
        return [(name, {key: row[column] for key, column in pairs}, row) for row in own]

    def listed(name, *arguments, **owner):
        return tag(f"{name}_descr", *(tag(n, **c) for n, c, _ in each(name, *arguments, **owner)))

    groups = []
    for name, cells, row in each(
        "group",
        "group_name=GroupName group_seq=GroupID pp=Type biomass=Biomass pb=ProdBiom qb=ConsBiom "
        "ee=EcoEfficiency ge=ProdCons gs=Unassim diet_imp=ImpVar detritus_import=DtImports "
        "biomass_accum=BiomAcc biomass_accum_rate=BiomAccRate immigration=Immigration "
        "emigration_rate=EmigRate vbk=vbK",
        "EcopathGroup",
    ):
        for key in "biomass", "pb", "qb", "ee", "ge":
            flag = "b_hab_area_input" if key == "biomass" else f"{key}_input"
            cells |= {flag: "true"} if cells[key] >= 0 else {flag: "false", key: 0.123}
        diet = "prey_seq=PreyID proportion=Diet detritus_fate=DetritusFate"
        levels = "pedigree_seq=LevelID variable=VarName"
        key = row["GroupID"]
        inner = (
            listed("diet", diet, "EcopathDietComp", PredID=key),
            listed("pedigree_assignment", levels, "EcopathGroupPedigree", GroupID=key),
        )
        groups.append(tag(name, *inner, **cells))
    kinds = {"total landings": "Landing", "discards": "Discards", "prop mort": "DiscardMortality"}
    catches = [
        tag("catch", group_seq=row["GroupID"], catch_value=value, catch_type=kind)
        for row in tables["EcopathCatch"]
        for kind, value in [*((k, row[column]) for k, column in kinds.items()), ("market", 50)]
        if value is not None
    ]
    fates = tag("discard_fate_descr", tag("discard_fate", group_seq=1, amount=0.8))
    fleet = tag("fleet", tag("catch_descr", *catches), fates, fleet_name="Cod", fleet_seq=1)
    stages = "group_seq=GroupID stage_seq=Sequence start_age=AgeStart"
    ((_, stanza, _),) = each(
        "stanza",
        "stanza_seq=StanzaID stanza_name=StanzaName leading_b=LeadingLifeStage rec_power=RecPower "
        "bab_split=BABsplit w_mat_w_inf=WmatWinf",
        "Stanza",
    )
    return tag(
        "EcoBaseModel",
        tag("model_descr", model_name="The Cove", model_year=1990, currency_units="WetWeight"),
        tag("group_descr", *groups),
        tag("fleet_descr", fleet),
        tag(
            "stanza_descr", tag("stanza", listed("lifestage", stages, "StanzaLifeStage"), **stanza)
        ),
        listed("pedigree", "pedigree_seq=LevelID conf_interv=Confidence", "Pedigree"),
    ).encode()


PAGE, DELETED, MOVED = 4096, 0x8000, 0x4000
_FLOAT, _TEXT, _MEMO = 6, 10, 12


class Access:
    """Writes Jet 4. Every table has a deleted row, a moved row, and a freed page of old rows."""

    def __init__(self, tables, maps_on_pages=False):
        self._maps_on_pages = maps_on_pages
        self.pages = [b"\0\x01\0\0Standard Jet DB\0\x01", b"", b""]
        self.definitions = {name: self._add(b"") for name in tables}
        for name, rows in tables.items():
            self._write(self.definitions[name], rows)
        listed = ((page, name, 1) for name, page in self.definitions.items())
        self._write(2, table("Id Name Type", *listed))

    def __bytes__(self):
        return b"".join(page.ljust(PAGE, b"\0") for page in self.pages)

    def _add(self, page):
        self.pages.append(page)
        return len(self.pages) - 1

    def _add_rows(self, owner, rows, flags=()):
        offsets = [PAGE - sum(map(len, rows[: at + 1])) for at in range(len(rows))]
        for at, flag in enumerate(flags):
            offsets[at] |= flag
        head = struct.pack(f"<2sHIIH{len(rows)}H", b"\1\1", 0, owner, 0, len(rows), *offsets)
        return self._add(head + b"".join(reversed(rows)).rjust(PAGE - len(head), b"\0"))

    def _write(self, page, rows):
        """A row with fewer cells than the first is one from before a column was added."""
        kinds = {
            name: _MEMO if name == "TimeValues" else _TEXT if isinstance(value, str) else _FLOAT
            for name, value in rows[0].items()
        }
        first, *rest = (self._row(row, kinds) for row in rows)
        self._add_rows(page, [first, *rest])
        pointer = struct.pack("<I", self._add_rows(page, [first], [DELETED]) << 8)
        used = self._add_rows(page, [first, pointer, *rest], [DELETED, MOVED])
        usage = struct.pack("<BIB", 0, used, 1)
        if self._maps_on_pages:
            bits = self._add(b"\5\1\0\0" + (1 << used).to_bytes(PAGE - 4, "little"))
            usage = struct.pack("<BII", 1, bits, 0)
        usage_map = self._add_rows(0, [usage]) << 8
        head = struct.pack("<2s14xI25xH8xI4x", b"\2\1", len(rows), len(kinds), usage_map)
        columns, names, fixed, variable = b"", b"", 0, 0
        for at, (name, kind) in enumerate(kinds.items()):
            is_fixed = kind == _FLOAT
            columns += struct.pack("<B4xHHH4xB5xHH", kind, at, variable, at, is_fixed, fixed, 4)
            names += struct.pack("<H", 2 * len(name)) + name.encode("utf-16-le")
            fixed, variable = fixed + 4 * is_fixed, variable + (not is_fixed)
        self.pages[page] = head + columns + names

    def _row(self, row, kinds):
        numbers = [value or 0 for name, value in row.items() if kinds[name] == _FLOAT]
        data = struct.pack(f"<H{len(numbers)}f", len(row), *numbers)
        offsets = [len(data)]
        for name, value in row.items():
            if kinds[name] != _FLOAT:
                text = value.encode("utf-16-le")
                data += self._memo(text) if kinds[name] == _MEMO else text
                offsets.append(len(data))
        filled = sum(1 << at for at, value in enumerate(row.values()) if value is not None)
        ending = struct.pack(f"<{len(offsets) + 1}H", *reversed(offsets), len(offsets) - 1)
        return data + ending + filled.to_bytes((len(row) + 7) // 8, "little")

    def _memo(self, text):
        """A chain of two rows, on two pages."""
        self.chain_end = self._add_rows(0, [bytes(4) + text[4:]])
        start = self._add_rows(0, [struct.pack("<I", self.chain_end << 8) + text[:4]])
        return struct.pack("<III", len(text), start << 8, 0)


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def r_object(value):
    """A dict, or a tuple of pairs, is a named list. A list is a vector. Bytes are as they are."""
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict | tuple):
        names, parts = zip(*(value.items() if isinstance(value, dict) else value), strict=True)
        body = b"".join(map(r_object, parts))
        return integers(19 | 1 << 9, len(parts)) + body + r_pairs({"names": list(names)})
    if all(each is None for each in value):
        return integers(10, len(value), *[-(2**31)] * len(value))
    if isinstance(value[0], str):
        return integers(16, len(value)) + b"".join(map(_r_string, value))
    numbers = [float("nan") if each is None else each for each in value]
    return integers(14, len(value)) + struct.pack(f">{len(value)}d", *numbers)


def r_pairs(objects):
    pairs = (
        integers(2 | 1 << 10, 1) + _r_string(name) + r_object(value)
        for name, value in objects.items()
    )
    return b"".join(pairs) + integers(254)


def _r_string(text):
    return integers(9 | 8 << 12, len(text.encode())) + text.encode()


def rds(value):
    return b"X\n" + integers(2, 0x40300, 0x20300) + r_object(value)


def rda(**objects):
    return b"RDX2\n" + rds(r_pairs(objects))


def rpath_parameters(cod=2.0):
    """As Rpath makes them: with names that repeat, and stanza tables of one row of `NA`."""
    model = {
        "Group": ["Cod", "Algæ", "Detritus", "Trawl"],
        "Type": [0, 1, 2, 3],
        "Biomass": [cod, 10, 5, None],
        "PB": [0.5, 20, None, None],
        "QB": [3, None, None, None],
        "EE": [None] * 4,
        "ProdCons": [None] * 4,
        "BioAcc": [0, 0, 0, None],
        "Unassim": [0.2, 0, 0, None],
        "DetInput": [None, None, 0, None],
        "Detritus": [1, 1, 0, 1],
    }
    catches = ("Trawl", [0.4, 0, 0, None]), ("Trawl", [0.1, 0, 0, None])
    prey = ["Cod", "Algæ", "Detritus", "Import"]
    return {
        "model": (*model.items(), *catches),
        "diet": {"Group": prey, "Cod": [None, 0.9, 0.1, None], "Algæ": [None] * 4},
        "stanzas": {
            "NStanzaGroups": [0],
            "stgroups": {"StGroupNum": [None], "StanzaGroup": [None], "VBGF_Ksp": [None]},
            "stindiv": {"StGroupNum": [None], "Group": [None], "First": [None]},
        },
    }
