<?xml version="1.0"?>
<Layer><Thickness>0.05</Thickness>
<VertexList><Vertex><X>0</X><Y>0</Y></Vertex><Vertex><X>6</X><Y>0</Y></Vertex><Vertex><X>0</X><Y>5</Y></Vertex></VertexList>
<Slice><Region><Tag>wedge</Tag><Type>Outer</Type>
<Edge><Start>1</Start><End>2</End></Edge><Edge><Start>2</Start><End>3</End></Edge><Edge><Start>3</Start><End>1</End></Edge>
</Region></Slice></Layer>
