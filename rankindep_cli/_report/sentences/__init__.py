"""What a result means, in the words that the text report, the plot and the page share."""
