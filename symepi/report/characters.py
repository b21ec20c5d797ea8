"""How LaTeX spells characters, using Computer Modern and the AMS fonts alone."""


def _table(characters: str, spellings: str) -> dict[str, str]:
    return dict(zip(characters, spellings.split(), strict=True))


GREEK = _table(
    "αβγδεϵζηθϑικλμµνξπϖρϱσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ",
    r"""\alpha \beta \gamma \delta \varepsilon \epsilon \zeta \eta \theta \vartheta \iota \kappa
    \lambda \mu \mu \nu \xi \pi \varpi \rho \varrho \sigma \varsigma \tau \upsilon \varphi \phi
    \chi \psi \omega \Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega""",
)

IN_MATHS = _table(
    "−±∓×÷·⋅∙•∗≤≥⩽⩾≠≈≡∼≃≪≫∝→←↔⇒⇐⇔↦∞∂∇∑∏∫√∈∉⊂⊆∪∩∅∀∃¬∧∨ℓℛℝℕ′″°†‡§¶‖⟨⟩«»⁄✓®£",
    r"""- \pm \mp \times \div \cdot \cdot \cdot \bullet \ast \le \ge \le \ge \ne \approx \equiv
    \sim \simeq \ll \gg \propto \to \leftarrow \leftrightarrow \Rightarrow \Leftarrow
    \Leftrightarrow \mapsto \infty \partial \nabla \Sigma \Pi \smallint \surd \in \notin \subset
    \subseteq \cup \cap \emptyset \forall \exists \neg \wedge \vee \ell \mathcal{R} \mathbb{R}
    \mathbb{N} {}' {}'' {}^\circ \dagger \ddagger \mathsection \mathparagraph \| \langle \rangle
    \scriptstyle\ll \scriptstyle\gg / \checkmark \circledR \mathsterling""",
)

IN_TEXT = {
    **_table("#%&_{}", r"\# \% \& \_ \{ \}"),
    **_table(
        '\\$<>|~^"`[]',
        r"""\textbackslash{} \textup{\symbol{36}} \textless{} \textgreater{} \textbar{}
        \ensuremath{\sim} \textasciicircum{} {''} {`} {[} {]}""",
    ),
    **_table(
        "–—‐‑‘’‚“”„…¡¿©€\N{NO-BREAK SPACE}",
        r"""\textendash{} \textemdash{} - - {`} {'} , {``} {''} ,, \dots{} {!`} {?`} (c) EUR ~""",
    ),
    **_table(
        "ßæÆœŒøØłŁıđĐðÐþÞ", r"\ss{} \ae{} \AE{} \oe{} \OE{} \o{} \O{} \l{} \L{} \i{} d D d D th Th"
    ),
    # Greek letters with the shapes of Latin ones.
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),
}

# Computer Modern has no ogonek, so a cedilla stands in for it.
ACCENTS = _table(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327\u0328\u0331",
    r"""\` \' \^ \~ \= \u \. \" \r \H \v \d \c \c \c \b""",
)

MATHS_ACCENTS = _table(
    "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030c",
    r"\grave \acute \hat \tilde \bar \breve \dot \ddot \check",
)

# Places in the font wncyr10.
CYRILLIC = {
    **dict(zip("АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ", range(65, 91), strict=True)),
    **dict(zip("абцдефгхијклмнопчрстувщшыз", range(97, 123), strict=True)),
    **dict(zip("ЊЉЏЭІЄЂЋњљџэієђћЮЖЙЁ", range(20), strict=True)),
    **dict(zip("ЯюжйёяЬЪьъ", (23, 24, 25, 26, 27, 31, 94, 95, 126, 127), strict=True)),
}
