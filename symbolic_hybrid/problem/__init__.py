"""An equation as terms and conditions, and problem files."""
