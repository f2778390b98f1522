"""A whole worked solution as a document: `matrix_form` names its parts, and the other modules write them."""
