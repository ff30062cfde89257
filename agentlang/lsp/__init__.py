"""The language server. Errors and dependencies come from `analysis`; names are found in the text as it is typed."""
