<tool id="xlchain_xl_export" name="XLExport" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>writes cross-links as tables, standard formats or a report</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_export.xml</import>
    </macros>
    <expand macro="requirements"/>
    <required_files>
        <include path="column_names.py"/>
    </required_files>
    <version_command>XLExport --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        ## mzIdentML records the names of the FASTA files.
        #import re
        #set $safe_paths = []
        #if $fasta
            #for $number, $proteins in enumerate($fasta)
                #set $safe_name = re.sub(r'^\W|[^\w.+-]', '_', str($proteins.element_identifier))[:60]
                #silent $safe_paths.append('fasta_%d/%s' % ($number, $safe_name))
                mkdir 'fasta_$number' &&
                ln -s '$proteins' 'fasta_$number/$safe_name' &&
            #end for
        #end if

        XLExport
        #for $table in $csms
            '$table'
        #end for
        #if $spectra
            #for $run in $spectra
                --spectra='$run'
            #end for
        #end if
        #for $safe_path in $safe_paths
            --fasta='$safe_path'
        #end for
        #if $contaminants
            #for $listed in $contaminants
                --contaminants='$listed'
            #end for
        #end if
        #if $survey
            --survey='$survey'
        #end if
        #if $quantities
            --quantities='$quantities'
        #end if
        --title="\$(cat '$title_file')"
        @LINKER@
        @OPTIONS@
        #if str($format) in ('alphalink', 'chai') and $fasta
            --sequences='$sequences'
        #end if
        --output='$output'

        #if $output.ext == 'tabular'
            && python '$__tool_directory__/column_names.py' '$output' > galaxy.json
        #end if
    ]]></command>
    <configfiles>
        <configfile name="title_file">$title</configfile>
        <expand macro="own_linker"/>
    </configfiles>
    <inputs>
        <param name="csms" type="data" format="@RESULT_FORMATS@" multiple="true" label="CSM tables" help="From XLFDR or XLDistance, or another engine's result."/>
        <expand macro="common_options"/>
        <param argument="--spectra" type="data" format="@SPECTRA_FORMATS@" multiple="true" optional="true" label="The spectra that were searched" help="For the report and mzIdentML, in any order."/>
        <param argument="--fasta" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="The proteins that were searched" help="For gene names in the tables, and for the report, mzIdentML and restraints."/>
        <param argument="--survey" type="data" format="toml" optional="true" label="Settings from XLSurvey" help="The HTML report shows its findings and warnings."/>
        <param argument="--contaminants" type="data" format="@FASTA_FORMATS@" multiple="true" optional="true" label="Contaminants" help="Their matches are marked, and give no restraints."/>
        <param argument="--quantities" type="data" format="json" optional="true" label="Quantities" help="The JSON from XLQuant, for the report and MSstats."/>
        <param argument="--title" type="text" value="Cross-linking report" optional="false" label="Heading of the report">
            <!-- Any text will do: it reaches the tool through a file -->
            <sanitizer sanitize="false"/>
            <validator type="length" max="500"/>
        </param>
        <expand macro="fallback_linker" help="For other engines' results, and tables whose ## lines a filter has removed."/>
        <expand macro="option_sections"/>
    </inputs>
    <outputs>
        <data name="output" format="tabular" label="${tool.name} on ${on_string}: ${format}">
            <change_format>
                <when input="format" value="mzid" format="mzid"/>
                <when input="format" value="mzid-1.2" format="mzid"/>
                <when input="format" value="pepxml" format="pepxml"/>
                <when input="format" value="xiview" format="csv"/>
                <when input="format" value="xifdr" format="csv"/>
                <when input="format" value="xquest" format="xquest.xml"/>
                <when input="format" value="msstats" format="csv"/>
                <when input="format" value="multiqc" format="json"/>
                <when input="format" value="pymol" format="txt"/>
                <when input="format" value="chimerax" format="txt"/>
                <when input="format" value="alphalink" format="txt"/>
                <when input="format" value="boltz" format="yaml"/>
                <when input="format" value="chai" format="csv"/>
                <when input="format" value="af3x" format="json"/>
                <when input="format" value="haddock" format="txt"/>
                <when input="format" value="disvis" format="txt"/>
                <when input="format" value="html" format="html"/>
            </change_format>
        </data>
        <data name="sequences" format="fasta" label="${tool.name} on ${on_string}: chains for ${format}">
            <filter>format in ('alphalink', 'chai') and fasta</filter>
        </data>
    </outputs>
    <tests>
        <!-- A table has its column names -->
        <test expect_num_outputs="1">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="format" value="residue-pairs"/>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text_matching expression="^proteins1\tpositions1\tproteins2\tpositions2\t"/>
                    <has_text_matching expression="\nSIM1\t171\tSIM1\t194\tself\t"/>
                    <not_has_text text="DECOY_"/>
                </assert_contents>
            </output>
        </test>
        <!-- Restraints come with their chains -->
        <test expect_num_outputs="2">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="format" value="alphalink"/>
            <param name="fasta" value="proteins.fasta" ftype="fasta"/>
            <output name="output" ftype="txt">
                <assert_contents>
                    <has_line line="171 A 194 A 0.01"/>
                </assert_contents>
            </output>
            <output name="sequences" ftype="fasta">
                <assert_contents>
                    <has_text text="A_SIM1"/>
                </assert_contents>
            </output>
        </test>
        <!-- A heading stays text -->
        <test expect_num_outputs="1">
            <param name="csms" value="dss.scored.tsv" ftype="tabular"/>
            <param name="format" value="html"/>
            <param name="title" value="5' cap at 30 Å; $HOME"/>
            <output name="output" ftype="html">
                <assert_contents>
                    <has_text text="5&amp;#39; cap at 30 Å; $HOME"/>
                    <has_text text="KGKLAVPVGK"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Writes the matches that XLFDR accepted, without decoys, in the form that you need. The dataset's information says what
was left out.

======================================= ==================================================
To                                      Write
======================================= ==================================================
look through the result and its spectra the HTML report
list the links                          the table of residue pairs
predict a structure with the links      the file for AlphaLink2, Boltz-2, Chai-1 or AF3x
dock two structures                     HADDOCK's or DisVis's file, after XLDistance
draw an interaction network             the table of protein pairs, or the CSV for xiVIEW
see which residues are exposed          the table of mono-links
submit to PRIDE                         mzIdentML, with the spectra and the proteins
draw links on a structure               a PyMOL or ChimeraX script, best after XLDistance
======================================= ==================================================

The tables have their column names on the first line, so Galaxy's Filter and Sort tools take them with one header line.
Rename a downloaded script so that it ends in ``.pml`` for PyMOL or ``.cxc`` for ChimeraX.

**The report**

Unless your administrator has allowed this tool's pages, Galaxy shows the report without its filters, network, plots, match
table and spectra. Download it and open it in your browser to get them. It needs no network.

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations"/>
</tool>
