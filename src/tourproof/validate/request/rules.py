"""Transition attributes, shipment type rules and precedence rules."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from tourproof.validate.request.message import Message
from tourproof.validate.request.report import Report
from tourproof.validate.request.scalars import show
from tourproof.validate.request.vehicles import check_distance_limit


def check_transition_attributes(report: Report, entries: Sequence[Message]) -> None:
    first_with: dict[tuple[str, ...], Message] = {}
    for entry in entries:
        for end, neither, both in (("src", 3004, 3005), ("dst", 3006, 3007)):
            tag, excluded = getattr(entry, f"{end}_tag"), getattr(entry, f"excluded_{end}_tag")
            if bool(tag) == bool(excluded):
                code = both if tag else neither
                report.add(code, entry.path, f"needs exactly one of {end}_tag and excluded_{end}_tag.")
        tags = (entry.src_tag, entry.excluded_src_tag, entry.dst_tag, entry.excluded_dst_tag)
        if first_with.setdefault(tags, entry) is not entry:
            report.add(
                3002,
                entry.path,
                f"has the same tags as {first_with[tags].path}. Merge the two.",
                first_with[tags].path,
            )
        report.amount(entry, "cost", 3000)
        report.amount(entry, "cost_per_kilometer", 3001)
        report.duration(entry, "delay", 3008, 3009)
        check_distance_limit(report, entry.distance_limit)
        if entry.distance_limit.has("max_meters"):
            field = entry.distance_limit.at("max_meters")
            report.add(3003, field, "a transition's limit can only be soft. Use soft_max_meters with a cost.")


def check_incompatibility(report: Report, rule: Message) -> None:
    report.names(rule, "types", 5001, 5003)
    if len(rule.types) < 2:
        report.add(5002, rule.at("types"), "needs at least two types. Add one, or remove the rule.")
    if rule.incompatibility_mode == "INCOMPATIBILITY_MODE_UNSPECIFIED":
        modes = "NOT_PERFORMED_BY_SAME_VEHICLE or NOT_IN_SAME_VEHICLE_SIMULTANEOUSLY"
        report.add(5004, rule.at("incompatibility_mode"), f"is not set. Choose {modes}.")


def check_requirements(report: Report, model: Message) -> None:
    needs: dict[str, list[str]] = defaultdict(list)
    for rule in model.shipment_type_requirements:
        _check_requirement(report, rule)
        for dependent in rule.dependent_shipment_types:
            needs[dependent] += [
                kind for kind in rule.required_shipment_type_alternatives if kind != dependent
            ]
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        cycle = " needs ".join(map(show, reversed(error.args[1])))
        report.add(52011, model.at("shipment_type_requirements"), f"form a cycle: {cycle}. Remove one link.")


def _check_requirement(report: Report, rule: Message) -> None:
    required, dependent = "required_shipment_type_alternatives", "dependent_shipment_types"
    for name, none, empty, duplicate in ((required, 52001, 52005, 52006), (dependent, 52002, 52008, 52009)):
        report.names(rule, name, empty, duplicate)
        if not getattr(rule, name):
            report.add(none, rule.at(name), "is empty. Name at least one type.")
    for kind in sorted({*getattr(rule, required)} & {*getattr(rule, dependent)}):
        report.add(52010, rule.path, f"makes {show(kind)} depend on itself. Remove it from one of the lists.")
    if rule.requirement_mode == "REQUIREMENT_MODE_UNSPECIFIED":
        modes = (
            "PERFORMED_BY_SAME_VEHICLE, IN_SAME_VEHICLE_AT_PICKUP_TIME or IN_SAME_VEHICLE_AT_DELIVERY_TIME"
        )
        report.add(52003, rule.at("requirement_mode"), f"is not set. Choose {modes}.")


def check_precedence(report: Report, rule: Message, shipment_count: int) -> None:
    for name, missing, outside in (("first_index", 4600, 4602), ("second_index", 4601, 4603)):
        if rule.has(name):
            report.index(getattr(rule, name), rule.at(name), shipment_count, "shipments", outside)
        else:
            report.add(missing, rule.at(name), "is missing. Give a shipment's index, even if it is 0.")
    if rule.has("first_index") and rule.first_index == rule.second_index:
        report.add(4604, rule.path, f"has shipment {rule.first_index} on both sides. Name two shipments.")
