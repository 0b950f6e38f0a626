"""A small plant with users, for the tests of the dashboard."""

import json
import re

from websockets.sync.client import connect

from heatloop.runtime.station.web.access.callers import ROLES
from heatloop.runtime.station.web.access.users import User, Users, hash_password

PASSWORD = "correct horse"
MARKUP = '<img src=/static/x onerror="window.ran=1"><b>bold</b>'
PLANT = f"""
    tasks: {{main: 100ms}}
    supervision: {{watchdog: 60s}}
    tags:
      wanted: {{description: '{MARKUP}', unit: degC, initial: 60, range: [20, 90], write: operator}}
      bias: {{initial: 0, write: engineer}}
      fixed: {{initial: 5}}
    blocks:
      loop: {{type: pid, pv: fixed + bias, sp: wanted, gain: 1}}
      clock: {{type: totaliser, input: 1}}
    alarms:
      hot: {{when: wanted > 85, text: '{MARKUP}', guidance: '{MARKUP}'}}
"""


def add_users(data):
    """One for each role, named after it. Gives their tokens."""
    hashed = hash_password(PASSWORD)
    with Users(data).changing() as users:
        users.update({role: User(role=role, password=hashed) for role in ROLES})
        return {role: users[role].new_token("test") for role in ROLES}


def bearer(token):
    return {"authorization": f"Bearer {token}"} if token else {}


def live_socket(url, **options):
    return connect(re.sub("^http", "ws", url) + "/api/live", proxy=None, open_timeout=60, **options)


def next_message(socket, **said):
    socket.send(json.dumps(said))
    return json.loads(socket.recv(60))
