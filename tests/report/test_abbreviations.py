import pytest
from sympy import symbols

from symepi.algebra.domain import Condition
from symepi.report.document import Detail, Display, Document, Proof, Section, Summary, cite, text
from symepi.report.maths import equal
from symepi.report.output import render
from symepi.report.renderers import terminal

a, b, k, q, R0 = symbols("a b k q R0")
NAMES = {k: a + b, q: 2 * k, R0: q / b}


def shown(*sections):
    return " ".join(terminal.render(Document("", sections)).split())


def test_a_name_is_defined_once_after_its_first_use_with_what_it_needs():
    first = Section("A", "So", Display(q + 1), "Then", Display(k * q), names=NAMES)
    second = Section("B", Display(q**2), names=NAMES)
    assert shown(first, second) == "A So 1 + q where k = a + b and q = 2*k. Then k*q B q**2"


def test_a_definition_waits_for_the_end_of_the_sentence():
    section = Section("A", Display(k, end=","), text("and so {} is large.", a), names=NAMES)
    assert shown(section) == "A k and so a is large. Here k = a + b."


def test_what_a_section_defines_itself_is_not_defined_twice():
    section = Section("A", text("Find {}.", R0), Display(equal(R0, 2 * k / b)), names=NAMES)
    assert shown(section) == "A Find R0. R0 = 2*k/b where k = a + b."


@pytest.mark.parametrize(
    "display", [Display(Condition(R0, "=", 1)), Display(equal(R0, a), defines=False)]
)
def test_a_condition_or_a_quotation_is_no_definition(display):
    assert "R0 = q/b" in shown(Section("A", display, names=NAMES))


def test_a_name_with_a_new_meaning_is_defined_again():
    first = Section("A", Display(q), names=NAMES)
    second = Section("B", Display(q), names={**NAMES, k: a})
    assert shown(first, second).endswith("B q where k = a.")


def test_the_terminal_defines_a_name_whose_first_use_it_left_out():
    section = Section("A", Proof(Display(k)), Detail("long"), Summary("short"), names=NAMES)
    later = Section("B", Display(2 * k), names=NAMES)
    assert shown(section, later) == "A short B 2*k where k = a + b."
    page = render(Document("", [section, later]), "md")
    assert "long" in page and "short" not in page and page.count("k = a + b") == 1


@pytest.mark.parametrize("format", ["tex", "html", "md"])
def test_only_the_methods_used_are_among_the_references(format):
    page = render(Document("", [Section("A", text("See {}.", cite("he1999")))]), format)
    assert "Homotopy perturbation" in page and "Watmough" not in page
    assert "References" not in render(Document("", [Section("A", "Nothing.")]), format)
