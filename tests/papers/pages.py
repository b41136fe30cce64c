"""Holds a paper's real report to what every report promises."""

import shutil
import subprocess

from alb.papers.catalogue import load_paper
from alb.papers.document import paper_study
from alb.reports.write import write_report
from tests.reports.browser import DESKTOP, PHONE, chromium, open_cleanly


def assert_the_report_opens_and_its_tables_compile(name, findings, folder):
    page = write_report(paper_study(load_paper(name), findings).document, folder)
    with chromium() as browser:
        open_cleanly(browser, page, PHONE)
        text = " ".join(open_cleanly(browser, page, DESKTOP).inner_text("body").split())
    assert all(sentence in text for sentence in [*findings.summary, *findings.errata])
    if shutil.which("pdflatex"):
        tables = "".join(
            rf"\input{{tables/{file.name}}}\clearpage " for file in (folder / "tables").glob("*.tex")
        )
        source = rf"\documentclass{{article}}\usepackage{{booktabs,graphicx}}\begin{{document}}{tables}\end{{document}}"
        (folder / "all.tex").write_text(source, encoding="utf-8")
        compiled = subprocess.run(
            ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
            cwd=folder,
            capture_output=True,
        )
        assert compiled.returncode == 0, compiled.stdout[-800:]
