<tool id="xlchain_xl_distance" name="XLDistance" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>measures cross-links on a protein structure</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_distance.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>XLDistance --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        ## The ranking calls each model by its file's name.
        #import re
        #set $safe_paths = []
        #for $number, $model_file in enumerate($structure)
            #set $safe_name = re.sub(r'^\W|[^\w.+-]', '_', str($model_file.element_identifier))[:60]
            #silent $safe_paths.append('model_%d/%s' % ($number, $safe_name))
            mkdir 'model_$number' &&
            ln -s '$model_file' 'model_$number/$safe_name' &&
        #end for

        XLDistance
        '$csms'
        #for $safe_path in $safe_paths
            --structure='$safe_path'
        #end for
        --ranking-table='$ranking'
        #if $fasta
            #for $proteins in $fasta
                --fasta='$proteins'
            #end for
        #end if
        @OPTIONS@
        --output='$output'
    ]]></command>
    <inputs>
        <param name="csms" type="data" format="@RESULT_FORMATS@" label="CSM table or list of links" help="From XLFDR, a table of residue pairs, or a list with two proteins and two positions on each line."/>
        <param argument="--structure" type="data" format="pdb,cif" multiple="true" label="Structures" help="Measured or predicted, as PDB or mmCIF. Several are ranked by the links that they satisfy."/>
        <param argument="--fasta" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="The proteins that were searched" help="They help if the structure is a homologue's."/>
        <expand macro="common_options"/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: CSMs with distances"/>
        <data name="ranking" format="tabular" label="${tool.name} on ${on_string}: ranking of models"/>
    </outputs>
    <tests>
        <test expect_num_outputs="2">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="structure" value="structure.pdb" ftype="pdb"/>
            <param name="reach" value="23"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text_matching expression="\t21\.93\ttrue\tmapped\tB\t33\tB\t194"/>
                    <has_text_matching expression="\t24\.28\tfalse\tmapped\tA\t171\tA\t194"/>
                    <has_text text="no-chain"/>
                </assert_contents>
            </output>
            <output name="ranking" ftype="tabular">
                <assert_contents>
                    <has_text_matching expression="^rank\tmodel\tlinks\tmapped\twithin_reach"/>
                    <has_n_lines n="2"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds your proteins among the chains of a structure, and measures the distance between the Cα atoms of each link.
Chains are found by sequence, so names, numbering, tags and missing loops do not matter. Where a protein has several
copies, the shortest distance counts.

A link that is longer than the linker can reach is a wrong match, or a sign of another conformation or assembly.

**Output**

The same table with more columns, which describe the best model, and a table that ranks the models.
XLExport carries them into its tables, report, and PyMOL and ChimeraX scripts.

============================ ===========================================================
Added column                 Meaning
============================ ===========================================================
distance                     between the Cα atoms, in Å
surface_distance             through the solvent, if you asked for it
within_reach                 whether the linker spans that distance
structure_status             mapped, or why not, such as no-chain or no-coordinates
chain1, residue1 and so on   the place in the structure's own numbering
two_copies                   whether the link needs two copies of its protein
plddt1, plddt2, low_plddt    a predicted model's confidence in the two ends
models_within_reach          of several models, how many satisfy the link
============================ ===========================================================

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations"/>
</tool>
