"""A report lists exactly the works that it cites, between its body and its appendix."""

from pathlib import Path

from support.chapters import small_chapter

from wabah.literature import RAUE, SHUAI_VAN_DEN_DRIESSCHE
from wabah.messages import speaking
from wabah.report.bibliography import entry
from wabah.report.document import Document, Paragraph
from wabah.report.writers.files import report_files


def markdown(document):
    return report_files(document, Path("r.md"))["r.md"].decode()


def test_the_list_has_the_works_of_the_body_and_of_the_appendix():
    report = markdown(small_chapter())
    assert "By Shuai and van den Driessche (2013)," in report
    listed = report.partition("## References")[2].partition("## Appendix A")[0]
    assert listed.strip().split("\n\n") == [
        "Gantmacher, F. R. (1959). *The Theory of Matrices, volume 2*. Chelsea.",
        "Shuai, Z. and van den Driessche, P. (2013). Global stability of infectious disease models using Lyapunov "
        "functions. *SIAM Journal on Applied Mathematics* 73, 1513–1532.",
    ]


def test_a_report_that_cites_nothing_has_no_list():
    assert "References" not in markdown(Document("Title", [Paragraph("Words.")]))


def test_authors_are_joined_in_the_language_that_is_spoken():
    with speaking("id"):
        assert entry(SHUAI_VAN_DEN_DRIESSCHE).before.startswith("Shuai, Z. dan van den Driessche, P. (2013).")
        assert entry(RAUE).before.startswith("Raue, A. dkk. (2009).")
