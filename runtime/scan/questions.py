"""Answering a question about a running engine, between two scans. It changes nothing, so it is not journalled."""

import logging

from ...core.errors import InputError, unknown
from ...core.frames import Command, Reply
from .program import Program
from .why import why

log = logging.getLogger(__name__)


def answer(program: Program, question: Command) -> Reply:
    try:
        if not question.target:  # it is of the plant as a whole
            return Reply(question.id, True, answer=why(program, str(question.value)))
        if question.target not in program.blocks:
            raise InputError(unknown("block", question.target, program.blocks))
        return Reply(question.id, True, answer=program.blocks[question.target].block.inspect(question.details or {}))
    except Exception as error:  # a user's block may raise anything, and the scan must go on
        if not isinstance(error, InputError):
            log.exception("a question about %s failed", question.target)
        return Reply(question.id, False, message=str(error))
