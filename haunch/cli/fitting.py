"""`haunch fit`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from haunch.cli.messages import JsonOption, StoreArgument, WhereOption, print_json, tell
from haunch.errors import InputError
from haunch.names import listed
from haunch.replacing import replacing

if TYPE_CHECKING:
    from haunch.curves.fitted import Fit

_PICTURES = (".png", ".svg", ".pdf")


def fit(
    store: StoreArgument,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Only this one of the study's fits."),
    ] = None,
    target: Annotated[str | None, typer.Option(metavar="NAME", help="The output to fit.")] = None,
    formula: Annotated[
        str | None,
        typer.Option(metavar="EXPR|NAME", help="A formula; a, b, c1 and so on are coefficients."),
    ] = None,
    where: WhereOption = None,
    reduce: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIS=HOW", help="min, max, mean, median or midrange over an axis."),
    ] = None,
    coefficients: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Coefficients with longer names.")
    ] = None,
    compare: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A published formula to compare with.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the fit to a PNG, SVG or PDF file.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Make the study's own fits, or fit --formula to --target."""
    from haunch.curves.fitting import choose_fits, make_fit
    from haunch.store.cases import Cases
    from haunch.study.expressions import all_of
    from haunch.study.overrides import read_assignments

    cases = Cases(store)
    settings = {
        "target": target,
        "formula": formula,
        "where": all_of(where or []),
        "reduce": read_assignments(listed(reduce)) if reduce else None,
        "coefficients": listed(coefficients) if coefficients else None,
        "compare": listed(compare) if compare else None,
    }
    tables = choose_fits(cases, name, settings)
    if plot and plot.suffix.casefold() not in _PICTURES:
        raise InputError(f"--plot: {plot} is no picture. End it in {', '.join(_PICTURES)}.")
    if plot and len(tables) > 1:
        raise InputError("--plot draws one fit, and the study has several. Choose with --name.")
    fits = [make_fit(cases, *each) for each in tables.items()]
    for each in fits:
        show_fit(each, plot, as_text=not as_json)
    if as_json:
        print_json([each.to_dict() for each in fits])


def show_fit(fitted: "Fit", picture: Path | None, *, as_text: bool = True) -> None:
    if as_text:
        print(fitted, flush=True)
    else:
        for note in fitted.notes:
            tell(f"{fitted.name}: {note}")
    if picture:
        with replacing(picture) as scratch:
            fitted.plot(scratch)
        tell(f"Picture: {picture}")
