-- What a file counts for while it is undecided. A workbook is larger than it looks.
ALTER TABLE intake.submissions ADD unpacked_bytes integer;
