"""Better help for mistakes that come from directives. A parser knows no macros, so it may miss the point."""

from asm.language import Language
from asm.macros import Expander
from asm.macros.syntax import DIRECTIVES, head_of
from asm.mistakes import Mistake
from asm.source import Finding, Line
from asm.symbols import CONSTANT
from common.diagnostics import closest, shortened
from common.lexer import NAME, Token
from common.origin import Origin

_OTHER_ASSEMBLERS = {".define": ".equ", ".const": ".equ", ".set": ".equ"}


def improve_help(language: Language, expander: Expander) -> None:
    errors = [mistake for severity, mistake in language.source.findings if severity == "error"]
    macros = [macro.symbol.name.text for macro in expander.macros.values()]
    local_labels = {*expander.local_names, *expander.local_names.values()}
    for mistake in errors:
        word = mistake.token
        if word is None:
            continue
        if word.text.startswith("."):
            _suggest_directive(mistake, word, language)
        elif word.text.startswith(("\\", "%")) and word.origin.macro and NAME.fullmatch(word.text[1:]):
            mistake.help = f"the macro {word.origin.macro} declares no parameter {word.text.lstrip(chr(92))}"
        elif not NAME.fullmatch(word.text):
            continue
        elif mistake.code == "unknown-mnemonic" and macros:
            likely = language.source.closest(
                word.text, [*macros, *(row.mnemonic for row in language.isa.rows)]
            )
            mistake.suggesting(likely if likely in macros else None)
        elif mistake.code in ("undefined-name", "unexpected-text") and word.text in local_labels:
            mistake.help = (
                "a label in a macro is known only there; to use it elsewhere, pass its name as an argument"
            )
            mistake.fix = None
        elif mistake.code in ("undefined-name", "unexpected-text") and expander.constants:
            likely = language.symbols.closest(word, CONSTANT)
            mistake.suggesting(likely if likely != word.text else None)


def _suggest_directive(mistake: Mistake, word: Token, language: Language) -> None:
    """For a word with a dot that stands where a directive could: after nothing but labels."""
    name, before = (
        word.text.lower().rstrip(","),
        (language.source.text_at(word.origin) or "")[: word.column - 1],
    )
    is_first = before.rstrip().endswith(":") or not before.strip().lstrip("0123456789")
    has_suggestion = mistake.fix is not None and mistake.code == "unknown-directive"
    if (
        is_first
        and name[1:].isalpha()
        and name not in DIRECTIVES
        and mistake.code != "duplicate-name"
        and not has_suggestion
    ):
        mistake.suggesting(_OTHER_ASSEMBLERS.get(name) or closest(name, DIRECTIVES))


def explain_classic(language: Language) -> None:
    """Says which errors are due to `--classic`. After a directive, the others may only follow from it."""
    source = language.source
    lines = {line.origin: line for line in language.lines}
    directives: dict[Origin, Finding] = {}

    def refused(at: Token, what: str) -> Finding:
        message = f"the course's own assembler has no {what}, so --classic has none either"
        help = "leave out --classic, or hand in what asm --expand prints"
        return Finding("error", Mistake(at, "not-classic", message, help))

    for index, (severity, mistake) in enumerate(source.findings):
        if severity != "error" or (line := lines.get(mistake.origin)) is None:
            continue
        if head := head_of(line.tokens, language, ()):
            directives[line.origin] = refused(head.word, head.word.text.lower())
        elif mistake.token and _holds_an_expression(mistake.token, line, language):
            source.findings[index] = refused(mistake.token, "expressions")
    source.findings[:] = list(directives.values()) or source.findings


def _holds_an_expression(marked: Token, line: Line, language: Language) -> bool:
    tokens = [token for token in line.tokens if marked.column <= token.column < marked.end]
    if not tokens or any(language.is_reserved(token.text) for token in tokens):
        return False
    is_sum = language.labels_are_numbers and language.operands.is_sum(tokens)
    return is_sum or any(token.text == "(" for token in tokens)


def warn_of_misreadings(language: Language, expander: Expander) -> None:
    """Where labels need no colon, some lines are valid but hardly what their author meant."""
    source, key = language.source, language.symbols.key
    bare_calls = [macro.symbol.name.text for macro in expander.macros.values() if not macro.parameters]
    for name in (line.tokens[0] for line in language.lines if bare_calls and len(line.tokens) == 1):
        symbol = language.symbols.get(name.text, language.nouns["code"])
        if symbol and not symbol.references and (likely := source.closest(name.text, bare_calls)):
            message = f"{name.quoted} is taken for a label, which nothing uses"
            source.warn(Mistake(name, "misleading", message).suggesting(likely))
    for statement in language.statements if language.labels_are_numbers else ():
        for word in statement.operands:
            label, minus, rest = word.text.partition("-")
            if (
                minus
                and label.isalpha()
                and key(label) in language.labels
                and (value := language.number(word.text)) is not None
            ):
                difference = f"({label} - {shortened(rest)})"
                help = f"to subtract from the label, write {difference}"
                source.advise(
                    Mistake(word, "misleading", f"{word.quoted} is the number {value}", help, fix=difference)
                )
