"""A result as a document for a client.

writing.py      the public function, which puts the sections in order
subject.py      the result that is proposed, and who it serves
reopening.py    the study behind it, if that still gives the same result
costs.py        what each site costs
grounds.py      the zones, routes and points of its requirements
drawing.py      its maps
notes.py        the run's warnings, without their keys and files
wording.py      figures and settings in a client's words
sections/       one file for each part of the document
blocks.py       the headings, paragraphs, tables and pictures that sections are made of
typesetting.py  from those to a PDF, by template.typ
contour_exhibit.py  a second document of the same blocks: contours, for a licence filing
"""
