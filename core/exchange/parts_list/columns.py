"""The columns of a parts list, and the headers by which they are known."""

from core.exchange.sheets.layout import UNIT, Layout, Role, find_layout
from core.exchange.sheets.sheet import Sheet
from core.exchange.sheets.units import RATE, TIME

ROLES = {
    "name": Role(
        "Name",
        "(part |item |component |equipment |block |unit )?name, components?, items?, parts?, equipment, block, device, "
        "asset, module, lru, assembly, subsystem, element, bezeichnung, bauteil, komponente, nom|composant|nombre, "
        "ref ?des|reference( designators?)?|designators?|ref, (unit |item |part |component |equipment )?(id|tag), "
        "(part |item |component )?description|designation, (part|item) ?(number|no|nr|#)|p/n|pn, unit",
    ),
    "count": Role(
        "Quantity",
        "quantity|qty|qnty|anzahl|menge|stuck(zahl)?|quantite|cantidad, "
        "(number|no|nr|num|#) (of )?(units|items|parts|components|pieces|used|off), ^count|^pcs|^pieces, ^units$|^n$",
        0,
        vital=True,
    ),
    "rate": Role(
        "Failure rate",
        "(failure|fail|fault|hazard) ?rates?|ausfallrate|taux de defaillance|tasa de fallos, lambda|λp?, "
        "(fits?|fpmh)( rate)?, ^fr|^rate|^failures(?= ?/| per)|^failure frequency",
        RATE,
        vital=True,
    ),
    "mttf": Role(
        "MTTF or MTBF", "mttf|mean time to fail(ure)?|mean life, mtbf|mean time between failures?", TIME, vital=True
    ),
    "shape": Role("Weibull shape", "(weibull )?shape( parameter)?|weibull (beta|β)", 0, vital=True),
    "scale": Role(
        "Weibull scale", "(weibull )?scale( parameter)?|characteristic life|weibull (eta|η)", TIME, vital=True
    ),
    "mttr": Role(
        "MTTR",
        "mttr|(mean )?time to (repair|restore)|(mean )?repair (time|duration)|reparatur(zeit|dauer), "
        "mdt|(mean )?down ?time|outage (time|duration), ^repair(?= ?[(\\[]| h| d|$)",
        TIME,
        vital=True,
    ),
    "repair_rate": Role("Repair rate", "repair ?rate|reparaturrate, ^mu|^μ", RATE, vital=True),
    "cost": Role("Cost", "(unit )?(cost|price)( each| per unit| usd| eur| gbp)?, (stuck)?preis|kosten|prix|cout", 0),
    "weight": Role("Weight", "(unit )?(weight|mass)( kg| g| lbs?)?|gewicht|poids", 0),
    "notes": Role("Notes", "notes?|remarks?|comments?|bemerkung(en)?"),
    "unit": UNIT,
}


def parts_layout(sheet: Sheet, header: int | None = None) -> Layout:
    layout = find_layout(sheet, ROLES, header)
    named = layout.having("name")
    if not named or layout.holds_numbers(named[0]):
        free = (index for index, column in enumerate(layout.columns) if not column.role and layout.sample(index))
        texts = [index for index in free if not layout.holds_numbers(index)]
        if texts and (not named or len(set(layout.sample(texts[0]))) > 1):
            layout = layout.with_column(named[0], role="") if named else layout
            layout = layout.with_column(texts[0], role="name")
    return layout
