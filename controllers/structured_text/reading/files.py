"""Reading whole files: their types, globals, functions, blocks, programs and configurations."""

from collections.abc import Iterable

from ....core.settings import Attachment
from ..limits import LARGEST_SOURCE
from ..remarks import Remarks, Token, Wrong
from . import syntax
from .cursor import BOUNDARIES, SECTIONS, UNITS, unsupported
from .declarations import DeclarationReader
from .tokens import tokens_of

_MODIFIERS = ("PUBLIC", "INTERNAL", "FINAL")


def read_files(sources: Iterable[Attachment], remarks: Remarks) -> syntax.Files:
    files, size = syntax.Files(), 0
    for source in sources:
        start = Token("", "", source.name, 1, 1)
        if (size := size + len(source.text)) > LARGEST_SOURCE:
            remarks.mistake(start, f"there is too much text; the limit is {LARGEST_SOURCE:,} characters in all")
            remarks.finish()
        if source.text.lstrip("\ufeff \r\n").startswith("<"):
            advice = "export it as Structured Text. The graphical languages LD, FBD and SFC are not supported"
            remarks.mistake(start, f"this is a project in XML; {advice}")
            remarks.finish()
        tokens = tokens_of(source.text, source.name, remarks)
        files.mention_eno |= any(token.key == "ENO" for token in tokens)
        _FileReader(tokens, remarks).read(files)
    return files


class _FileReader(DeclarationReader):
    def read(self, files: syntax.Files) -> None:
        while (kind := self.token.kind) != "end":
            try:
                if kind in UNITS:
                    files.units.append(self._unit())
                elif kind == "TYPE":
                    files.types += self.types()
                elif kind in ("VAR_GLOBAL", "VAR_CONFIG"):
                    files.globals += self.section()
                elif kind == "CONFIGURATION":
                    files.configurations.append(self._configuration(files))
                elif not self.accept(";"):
                    wrong = self.unexpected("FUNCTION_BLOCK, PROGRAM, FUNCTION, TYPE or VAR_GLOBAL")
                    raise Wrong(self.token, unsupported(self.take()) or wrong.message)
            except Wrong as wrong:
                self.recover(wrong, ())
                while self.token.kind.startswith("END_"):
                    self.take()

    def _unit(self) -> syntax.Unit:
        opening, self.damaged = self.take(), False
        while self.token.key in _MODIFIERS and self.ahead(1).kind == "name":
            self.take()
        if self.token.key == "ABSTRACT":
            raise Wrong(self.token, unsupported(self.token))
        name, result = self.expect("name"), None
        try:
            if word := self.accept_word("EXTENDS", "IMPLEMENTS"):
                raise Wrong(word, unsupported(word))
            if opening.kind == "FUNCTION" and self.accept(":"):
                result = self.type_name()
        except Wrong as wrong:
            self.damaged = True
            self.recover(wrong, SECTIONS)
        variables = []
        while self.accept(";") or self.token.kind in SECTIONS:
            variables += self.section() if self.token.kind in SECTIONS else ()
        if self.ahead(1).kind not in (":=", "(", ".", "["):
            self.accept_word("BEGIN")
        body, closing = self.statements(), self.token
        if closing.kind != f"END_{opening.kind}":
            self.remarks.mistake(opening, f"{opening.kind} {name.text} has no END_{opening.kind}")
        if closing.kind.startswith("END_"):
            self.take()
        return syntax.Unit(name, opening.kind, result, variables, body, (opening.line, closing.line), self.damaged)

    def _configuration(self, files: syntax.Files) -> syntax.Configuration:
        opening = self.take()
        configuration = syntax.Configuration(self.expect("name"))
        while not self.accept("END_CONFIGURATION"):
            if self.token.kind in BOUNDARIES - {"PROGRAM", "VAR_GLOBAL"}:
                raise Wrong(opening, "this CONFIGURATION has no END_CONFIGURATION")
            start = self.place
            try:
                self._configure(configuration, files)
            except Wrong as wrong:
                if self.place == start:
                    self.take()
                self.recover(wrong, (";", "END_CONFIGURATION"))
        configuration.last_line = self.ahead(-1).line
        return configuration

    def _configure(self, configuration: syntax.Configuration, files: syntax.Files) -> None:
        if self.token.kind in ("VAR_GLOBAL", "VAR_CONFIG", "VAR_ACCESS"):
            files.globals += self.section()
        elif self.accept_word("RESOURCE"):
            self.expect("name")
            if self.accept_word("ON"):
                self.expect("name")
        elif self.accept_word("TASK"):
            name = self.expect("name")
            settings = {each.name.key: each.value for each in self.arguments() if each.name and each.value}
            configuration.tasks[name.key] = settings
        elif self.accept("PROGRAM"):
            qualifiers, name = self.qualifiers(), self.expect("name")
            task = self.expect("name") if self.accept_word("WITH") else None
            self.expect(":")
            program = syntax.TypeName(self.expect("name"))
            arguments = self.arguments() if self.token.kind == "(" else []
            configuration.programs.append(syntax.ProgramInstance(name, program, task, arguments, qualifiers))
        elif not (self.accept(";") or self.accept("END_RESOURCE")):
            raise self.unexpected("RESOURCE, TASK, PROGRAM or VAR_GLOBAL")
