"""The suites of problems, behind one interface: COCO's, and the papers' test beds."""
