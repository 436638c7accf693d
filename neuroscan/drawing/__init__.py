"""The colours and the look that the screen, the PDF and the analyses' own figures share."""
