"""Real TeX and a real browser, as judges of what the renderers write."""

import json
import os
import re
import shutil
import subprocess
from html import unescape

import pytest

from symepi.report.renderers.pdf import compiled

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="TeX is not installed")
needs_poppler = pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")

_QUIET = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1000,800"
)


def clean_pdf(source):
    """The PDF, once the log shows nothing overfull by 5 pt, undefined or missing from the fonts."""
    pdf, log = compiled(source)
    excesses = [float(x) for x in re.findall(r"Overfull \\[hv]box \(([0-9.]+)pt", log)]
    assert max(excesses, default=0) < 5, re.findall(r"Overfull.*", log)
    assert not re.findall(r"Missing character.*|.*undefined.*|.*multiply.defined.*|\S+pk>", log)
    return pdf


def words_on(pdf, *options):
    text = subprocess.run(["pdftotext", *options, "-", "-"], input=pdf, capture_output=True).stdout
    return " ".join(text.decode().split())


def in_browser(html, script, folder):
    """What a JavaScript expression gives on the page once it is laid out."""
    probe = f"""<script>addEventListener("load", () => {{
        const all = selector => [...document.querySelectorAll(selector)];
        document.body.dataset.found = JSON.stringify({script});
    }})</script>"""
    page = folder / "page.html"
    page.write_text(html + probe, encoding="utf-8")
    flags = [*_QUIET.split(), f"--user-data-dir={folder / 'profile'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *flags, "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, timeout=120, check=True).stdout.decode()
    return json.loads(unescape(re.search(r'data-found="([^"]*)"', dom)[1]))
