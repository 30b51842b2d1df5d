"""A PDF document in any script, on which both the report and a single page are drawn."""
