<launch/>
