"""The pages of the workbench, one blueprint each."""
