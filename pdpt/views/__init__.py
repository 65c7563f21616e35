"""A day or a plan in; a map, a chart, a table or a file out. Nothing here knows Streamlit."""
