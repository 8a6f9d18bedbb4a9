INSERT INTO platform.shared_storage
SELECT sender, sum(octet_length(content)) FROM intake.submissions GROUP BY sender;
