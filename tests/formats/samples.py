"""A small file for each reader that uses much of its format. Damage and fuzzing start from them."""

from fewsteps.formats import read_alignment, read_step_matrix, read_trees
from fewsteps.formats.partitions import read_partitions
from fewsteps.formats.text import decode

NEXUS = """#NEXUS
begin taxa; title all; dimensions ntax=3; taxlabels a 'b b' c; end;
begin characters; title m; link taxa = all; dimensions nchar=4;
format datatype=mixed(standard:1-2,dna:3-4) symbols="012" equate="P={01}" interleave matchchar=.;
charstatelabels 1 tail / no yes, 2 'wing tip';
matrix
a 0P
b_b .(12) [a [nested] comment]
c 2?

a AC
b_b R-
c gT
;
end;
begin sets; charset bases = 3-.\\1; end;
begin assumptions; options deftype=unord gapmode=missing;
usertype u (stepmatrix) = 3 0 1 2 . 1 2.5 i . 1 1 1 .; usertype v (cstree) = (1,2)0;
typeset * t = u: tail, v: 2, ord: remainder; wtset * w (vector) = 1 2 0.5 1; exset * x = bases;
end;
begin paup; ctype ord: 2; weights 2: 1; include 3 / only; pset gapmode=newstate; hsearch; end;
begin trees; translate 1 a, 2 'b b', 3 c; tree t = [&U] (1:0.1,(2,3)95); end;
"""
TOKENS = """#NEXUS
begin data; dimensions ntax=2 nchar=2; format tokens transpose; taxlabels a b;
statelabels 1 red 'deep blue', 2 x y; matrix one red {red deep_blue} two y ?; end;
"""
TNT = """nstates num 8; xread 'a title; of two
lines' 5 3
&[num]
a 0[12]
b 1?
c 2-
&[dna gaps]
a AC-
c RG[AT]
;
cnames {0 tail no yes; {1 wing_tip; ;
ccode + 0 * (/2 1 * ] 4; costs 1 = 0/1 2 [01]>2 3; smatrix =0 (ts) a/g 2; smatrix +ts 2.3; cc (2.3;
tread 'trees' (0 (1 2))*(a (c b)=95);
proc/;
"""

TNT_SCRIPT = """taxonomy=; piwe=5; xread 3 4
&[cont]
a@x_y
1.5
b 2-3
&[num]
a 01
b 12
c 20
d 00
;
ccode /.5 1 (2; costs 2 = 0>1 i; cstree 1 =
0-1
 \\
  2
; taxcode - d; outgroup a; force + [a b (c)]; constrain =; mult
"""
PAUP_SCRIPT = """#NEXUS
begin data; dimensions ntax=4 nchar=2; format datatype=integer gap=.missing=? symbols="01-";
matrix a 01 b 1- c 00 d 11; end;
ctype ord: 1;
begin pop; outgroup a
constraints k (backbone) = (a,b,(3-4)); hs enforce converse; end;
begin trees; tree t = [&R] [&W 1/2] ((a,b)[&prob=0.9,!name="x"],(c,d):1[92]); end;
"""


def read_partition_file(source):
    return read_partitions(decode(source))


VCF = """##fileformat=VCFv4.2
##contig=<ID=x,length=30>
#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c
x 2 . C T,G . PASS . GT:FT 1/1:PASS 0|2:. ./.:low
x 5 . ACG A,TCG,* . . . GT 1 2 3
x 9 . T <DEL> . . END=12 GT 1 0 .
x 20 . G A . low . GT 1 0 0
""".replace(" ", "\t")
SAMPLES = {
    "fasta": (read_alignment, ">a b\nAC-T\n>c\nAC\nGN\n"),
    "phylip": (read_alignment, "2 6\nalpha     ACGT\nbeta      ACGT\n\nAC\nAG\n"),
    "nexus": (read_alignment, NEXUS),
    "nexus_tokens": (read_alignment, TOKENS),
    "nexus_script": (read_alignment, PAUP_SCRIPT),
    "nexus_trees": (read_trees, NEXUS),
    "tnt": (read_alignment, TNT),
    "tnt_script": (read_alignment, TNT_SCRIPT),
    "tnt_trees": (read_trees, TNT),
    "clustal": (read_alignment, "CLUSTAL W\n\na AC-T 3\nb ACGT 4\n  ** *\n\na GG\nb GA\n"),
    "stockholm": (read_alignment, "# STOCKHOLM 1.0\n#=GF ID x\na AC.u\nb ACgU\n#=GC RF xx.x\n//\n"),
    "table": (read_alignment, 'A title\ntaxon;tail;"wing; tip"\na;0/1;red\nb;;blue\nc;{12};NA\n'),
    "table_sequences": (read_alignment, "id,note,sequence\na,x,AC{AG}T\nb,y,ACGT\n"),
    "vcf": (read_alignment, VCF),
    "maple": (read_alignment, ">reference\nacgtacgt\nac\n>a\nt\t1\nn\t3\t4\n>b\n>c\nr 2\n- 9 2\n"),
    "newick": (read_trees, "((a:1,'b c')9:2[x],d);"),
    "newick_comments": (read_trees, "[&W 0.5] ((a,b)N[&&NHX:B=9],(c,d):9/2,(e,f)[&prob=1]:1);"),
    "table_letters": (read_alignment, "taxon,wings,tail,Total\na,Y,N,1\nb,N,N,0\nTotal,1,0,1\n"),
    "partitions": (read_partition_file, "DNA, a = 1-3\\2, 5\nb = 2\n"),
    "partitions_sets": (read_partition_file, "charset a = 1-3; charpartition p = x: a 4, y: 5;"),
    "step_matrix": (read_step_matrix, "Costs\n;A;C\nA;0;1,5\nC;i;.\n"),
    "step_matrix_usertype": (read_step_matrix, "usertype u (stepmatrix) = 2 0 1 [0] . 1 [1] 2 .;"),
}
