"""The charts, which are all of points against two scales."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from fmr_xl.sheet.area import Area
from fmr_xl.sheet.host import Host
from fmr_xl.workbook import style as look
from fmr_xl.workbook.page import Page
from fmr_xl.workbook.workings import Workings

# XlsxWriter's properties of a series, or of an axis.
Looks: TypeAlias = dict[str, Any]

_FONT = {"name": "Calibri", "size": 9, "color": look.GREY, "bold": False}
# For an axis of money, in millions or under 1. Excel would end Calc's whole numbers with a point.
AMOUNTS = {Host.libreoffice: "#,##0.######", Host.excel: "General"}


def line(colour: str, width: float, **more: str) -> Looks:
    return {"marker": {"type": "none"}, "line": {"color": colour, "width": width, **more}}


def dots(size: int) -> Looks:
    fill = {"fill": {"color": look.NAVY}, "border": {"none": True}}
    return {"marker": {"type": "circle", "size": size, **fill}}


MAIN, DASHED = line(look.ORANGE, 2.25), line(look.GREY, 1.25, dash_type="dash")
JOINED = line(look.NAVY, 1) | dots(7)
LOW_MAIN_HIGH = (line(look.BLUE, 1.25), line(look.NAVY, 2.25), line(look.ORANGE, 1.25))


def axis(title: str, number_format: str) -> Looks:
    return {
        "name": title,
        "name_font": _FONT,
        "num_font": _FONT,
        "num_format": number_format,
        "line": {"color": look.RULE},
        "label_position": "low",
        "major_tick_mark": "none",
        "major_gridlines": {"visible": True, "line": {"color": "#EDF0F4"}},
    }


def money_axis(page: Page) -> Looks:
    return axis("", AMOUNTS[page.plan.host])


def drawn(work: Workings, name: str, values: Area) -> Area:
    """A chart leaves out #N/A, but would draw a blank or another error as 0."""
    return work.array(f"Drawn_{name}", f"IF(ISNUMBER({name}),{name},NA())", *values.shape)


class Scale:
    """An axis that fits its data, where a spreadsheet's own would start at 0.

    No formula can set an axis' ends. So it is fixed, the data are moved onto it, and each tick's
    label is the name of a series of one unseen point.
    """

    STEPS = 6

    def __init__(self, work: Workings, name: str, low: str, high: str, unit: str = "") -> None:
        self._work, self._name = work, name
        # Rounded down to a step, the start can lie almost one step under the data.
        least = f"MAX({high}-{low},{high}/100)/{self.STEPS - 1 + 1e-6}"
        nice = "{0,1;1,1.5;1.5,2;2,2.5;2.5,3;3,4;4,5;5,6;6,8;8,10}"
        work.cells(
            {
                f"{name}_Decade": f"10^INT(LOG10({least}))",
                f"{name}_Step": f"{name}_Decade*VLOOKUP({least}/{name}_Decade,{nice},2,TRUE)",
                f"{name}_Start": f"{name}_Step*INT({low}/{name}_Step)",
            }
        )
        ticks = (f"ROUND({name}_Start+{n}*{name}_Step,9)" for n in range(self.STEPS + 1))
        self.labels = work.formulas(
            f"{name}_Ticks",
            [[f'IFERROR({tick}&"{unit}"," ")', str(n), "0"] for n, tick in enumerate(ticks)],
        )

    def placed(self, values: str, height: int, width: int = 1, times: int = 1) -> Area:
        moved = f"({times}*{values}-{self._name}_Start)/{self._name}_Step"
        text = f"IFERROR(IF(ISNUMBER({values}),{moved},NA()),NA())"
        return self._work.array(f"Drawn_{values}", text, height, width)


def scatter(
    page: Page,
    where: str,
    title: str,
    size: tuple[int, int],
    series: Sequence[tuple[str, Area, Area, Looks]],
    across: Looks | Scale,
    up: Looks | Scale,
) -> None:
    chart = page.plan.book.add_chart({"type": "scatter"})

    def add(name: str, x: Area, y: Area, looks: Looks) -> None:
        data = {"name": name, "categories": f"={x.reference}", "values": f"={y.reference}"}
        chart.add_series(data | looks)

    for item in series:
        add(*item)
    for scale, side, set_axis in (
        (across, "below", chart.set_x_axis),
        (up, "left", chart.set_y_axis),
    ):
        if not isinstance(scale, Scale):
            set_axis(scale)
            continue
        # The axis' own labels are blank, and keep room for ours.
        blank = '"' + " " * 10 + '"'
        set_axis(axis("", blank) | {"min": 0, "max": Scale.STEPS, "major_unit": 1})
        label = {"series_name": True, "value": False, "position": side, "font": _FONT}
        for n in range(Scale.STEPS + 1):
            name, place, zero = (scale.labels.part(n, column) for column in range(3))
            x, y = (place, zero) if scale is across else (zero, place)
            add(f"={name.reference}", x, y, {"marker": {"type": "none"}, "data_labels": label})
    bold = _FONT | {"size": 11, "color": look.NAVY, "bold": True}
    chart.set_title({"name": title, "name_font": bold})
    ticks = list(range(len(series), len(chart.series)))
    legend = {"position": "bottom", "font": _FONT, "delete_series": ticks}
    chart.set_legend(legend if len(series) > 1 else {"none": True})
    chart.set_chartarea({"border": {"color": look.RULE}})
    chart.set_size({"width": size[0], "height": size[1]})
    placing = {"x_offset": 6, "y_offset": 4, "object_position": 2, "description": title}
    page.sheet.insert_chart(where, chart, placing)
