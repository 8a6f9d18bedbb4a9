-- What a file counts for while it is undecided. A workbook is larger than it looks.
ALTER TABLE intake.submissions ADD unpacked_bytes integer;

-- A submission with the profile that judges it, and the number of its key's newest.
CREATE VIEW intake.shared_arrivals AS
SELECT s.*, (SELECT source FROM registry.shared_profiles WHERE id = s.profile_id) AS profile,
       greatest(s.number, (SELECT max(number) FROM intake.submissions
                           WHERE (day, operator, direction) = (s.day, s.operator, s.direction))) AS newest
FROM intake.shared_submissions s;
