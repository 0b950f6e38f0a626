"""`heatloop user`: who may use the dashboard and the API."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ....core.errors import InputError, quoted, unknown
from .live import DATA_FOLDERS

if TYPE_CHECKING:
    from ...station.web.access.users import User, Users

commands = typer.Typer()
user = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(user, name="user", help="Manage users and API tokens. A running plant follows at once.")


class RoleChoice(StrEnum):
    viewer = "viewer"
    operator = "operator"
    engineer = "engineer"


Name = Annotated[str, typer.Argument(metavar="NAME")]
Label = Annotated[str, typer.Argument(metavar="LABEL", help="What the token is for; the journal shows it.")]
Folder = Annotated[
    Path | None, typer.Option("--data", help=f"The plant's data folder; by default the only one in {DATA_FOLDERS}.")
]


def _users(data: Path | None) -> "Users":
    from ...station.web.access.users import Users

    folders = [data] if data else sorted(path for path in DATA_FOLDERS.glob("*") if path.is_dir())
    if len(folders) != 1:
        choices = ", ".join(map(str, folders)) or f"such as {DATA_FOLDERS / 'PLANT'}"
        raise InputError(f"give the plant's data folder with --data: {choices}")
    return Users(folders[0])


def _known(users: "dict[str, User]", name: str) -> str:
    from ...station.web.access.users import normal_name

    if normal_name(name) not in users:
        raise InputError(unknown("user", name, users))
    return normal_name(name)


def _new_password() -> str:
    """Its hash. It is never an argument, which other accounts could read in the list of processes."""
    from ...station.web.access.users import hash_password

    if sys.stdin.isatty():
        return hash_password(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return hash_password(sys.stdin.readline(1000).lstrip("\ufeff").rstrip("\r\n"))


@user.command()
def add(
    name: Name,
    role: Annotated[RoleChoice, typer.Option(help="What they may do.")] = RoleChoice.viewer,
    data: Folder = None,
) -> None:
    """Add a user.

    The password is asked for, or read from standard input.
    """
    from ...station.web.access.users import User, checked_name

    store, name = _users(data), checked_name(name)
    added = User(role=role.value, password=_new_password())
    with store.changing() as users:
        if users.setdefault(name, added) is not added:
            raise InputError(f"there is already a user {quoted(name)}; see `heatloop user password` and `role`")
    print(f"Added {name} as {role} to {store.path}." + " Everyone must now log in." * (len(users) == 1))


@user.command()
def remove(name: Name, data: Folder = None) -> None:
    """Remove a user, which ends their log-ins and tokens."""
    with _users(data).changing() as users:
        del users[_known(users, name)]
    print(f"Removed {name}." + " With no users, anyone on that machine is an engineer." * (not users))


@user.command()
def password(name: Name, data: Folder = None) -> None:
    """Give a user a new password, which ends their log-ins."""
    store = _users(data)
    _known(store.all(), name)
    hashed = _new_password()
    with store.changing() as users:
        users[_known(users, name)].password = hashed
    print(f"Changed the password of {name}.")


@user.command("role")
def change_role(name: Name, role: RoleChoice, data: Folder = None) -> None:
    """Change a user's role."""
    with _users(data).changing() as users:
        users[_known(users, name)].role = role.value
    print(f"{name} now has the role {role}.")


@user.command()
def token(name: Name, label: Label = "api", data: Folder = None) -> None:
    """Print a new API token, which has its user's role. It is shown only this once."""
    from ...station.web.access.users import checked_name

    with _users(data).changing() as users:
        holder, label = users[_known(users, name)], checked_name(label)
        if label in holder.tokens:
            raise InputError(f"{name} already has a token {quoted(label)}; revoke it, or give another label")
        secret = holder.new_token(label)
    print(secret)


@user.command()
def revoke(name: Name, label: Label = "api", data: Folder = None) -> None:
    """End an API token."""
    with _users(data).changing() as users:
        tokens = users[_known(users, name)].tokens
        if tokens.pop(label.lower(), None) is None:
            raise InputError(f"{name} has an {unknown('token', label, tokens)}")
    print(f"Revoked the token {label} of {name}.")


@user.command("list")
def list_users(data: Folder = None) -> None:
    """List the users, with their roles and the labels of their tokens."""
    from ...support.terminal import print_table

    store = _users(data)
    if not (users := store.all()):
        print(f"{store.path.parent} has no users, so only this machine is served.")
    print_table(("user", "role", "tokens"), [(name, each.role, ", ".join(each.tokens)) for name, each in users.items()])
