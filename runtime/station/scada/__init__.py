"""The servers through which a SCADA system sees the plant."""

from ....core.tags import Role, Tag


def may_write(role: Role | None, tag: Tag) -> bool:
    return tag.write is not None and role in ("engineer", tag.write)
