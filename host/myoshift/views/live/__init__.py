"""The page that follows a recording in the browser."""
