"""The one reader of tables: delimited text, and spreadsheets by way of text."""
