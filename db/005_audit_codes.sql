-- An entry has either a code, its fields as a JSON object and an empty detail, or else a sentence as its detail.
ALTER TABLE audit ADD COLUMN code TEXT;
ALTER TABLE audit ADD COLUMN fields TEXT;
