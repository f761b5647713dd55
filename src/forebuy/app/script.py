"""What Streamlit runs from the top after every click."""

from forebuy.app.views import show_app

show_app()
