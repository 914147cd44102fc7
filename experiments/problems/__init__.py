"""The suites of problems, behind one interface: COCO's, the papers' test beds and a user's own."""
