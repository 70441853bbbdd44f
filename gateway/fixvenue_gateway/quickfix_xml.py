"""Writes a `Dictionary` in the XML form that QuickFIX and its ports read."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fixvenue_gateway.dictionary import SESSION_TYPES, Dictionary, Member


def to_xml(dictionary: Dictionary) -> str:
    _, major, minor = dictionary.begin_string.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack="0")
    _add_members(SubElement(root, "header"), dictionary.header, dictionary)
    messages = SubElement(root, "messages")
    for msg_type, message in dictionary.messages.items():
        if message.members:
            kind = "admin" if msg_type in SESSION_TYPES else "app"
            node = SubElement(messages, "message", name=message.name, msgtype=msg_type, msgcat=kind)
            _add_members(node, message.members, dictionary)
    _add_members(SubElement(root, "trailer"), dictionary.trailer, dictionary)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in sorted(dictionary.fields.items()):
        node = SubElement(fields, "field", number=str(tag), name=field.name, type=field.type)
        # To QuickFIX a list of values is complete, and a rejection may echo any value at all.
        if not field.open_ended:
            for value, meaning in field.values.items():
                SubElement(node, "value", enum=value, description=meaning.upper())
    indent(root)
    return tostring(root, encoding="unicode")


def _add_members(parent: Element, members: dict[int, Member], dictionary: Dictionary) -> None:
    for tag, member in members.items():
        node = SubElement(
            parent,
            "group" if member.group else "field",
            name=dictionary.fields[tag].name,
            required="Y" if member.required else "N",
        )
        _add_members(node, member.group, dictionary)
