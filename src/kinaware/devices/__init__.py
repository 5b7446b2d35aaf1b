"""Wire protocols as pure encoders and decoders, and the loops that connect them to hardware."""
