<macros>
    <import>options/linkers.xml</import>
    <token name="@TOOL_VERSION@">1.1.0</token>
    <token name="@VERSION_SUFFIX@">0</token>
    <token name="@PROFILE@">24.2</token>
    <token name="@SPECTRA_FORMATS@">mzml,mzxml,mgf</token>
    <token name="@FASTA_FORMATS@">fasta,fasta.gz</token>
    <token name="@RESULT_FORMATS@">tabular,tsv,csv,mzid,pepxml</token>

    <xml name="requirements">
        <edam_topics>
            <edam_topic>topic_0121</edam_topic>
        </edam_topics>
        <requirements>
            <requirement type="package" version="@TOOL_VERSION@">xlchain</requirement>
        </requirements>
    </xml>

    <!-- Text that is safe between single quotes -->
    <xml name="quotable">
        <sanitizer invalid_char="">
            <valid initial="string.printable">
                <remove value="'"/>
            </valid>
        </sanitizer>
    </xml>
    <xml name="tolerance_validator">
        <validator type="regex" message="Give a number and its unit, such as 10ppm or 0.5Da">(?i)^( *(\d+\.?\d*|\.\d+) *(ppm|da|th) *)?$</validator>
    </xml>
    <xml name="sites_validator">
        <validator type="regex" message="Give residue letters, N-term, C-term or any, with commas between them">^((N-term|C-term|any|[A-Z]+) *(, *|$))*$</validator>
    </xml>
    <xml name="modification_validator">
        <validator type="regex" message="Give a name, formula or mass and then its place in brackets, as in Oxidation (M)">^[^']+\([A-Za-z ,-]+\) *$</validator>
    </xml>
    <xml name="cleavage_rule_validator">
        <validator type="regex" message="Give a rule such as [KR]|{P}">^(\[[A-Z]+\]|\{[A-Z]+\})\|(\[[A-Z]+\]|\{[A-Z]+\})$</validator>
    </xml>
    <xml name="shard_validator">
        <validator type="regex" message="Give the part and the number of parts, as in 2/5">^([1-9]\d*/[1-9]\d*)?$</validator>
    </xml>
    <xml name="name_validator">
        <validator type="regex" message="Use letters, digits, spaces and . _ + / - only">^[A-Za-z0-9 ._+/-]*$</validator>
    </xml>

    <!-- Galaxy calls every file *.dat, so a run is named after its dataset or collection element -->
    <token name="@RUN_NAME@"><![CDATA[
        #import re
        #set $stem = re.sub(r'(?i)(\.(gz|mzml|mzxml|mgf|raw|d))+\Z', '', str($spectra.element_identifier))
        #set $safe_name = re.sub(r'[^\w .+-]', '_', $stem)
        --run-name='$safe_name'
    ]]></token>

    <!-- Linkers: built in, described in the form, or from a file -->
    <token name="@LINKER@"><![CDATA[
        #if $linkers.source == 'builtin'
            #if $linkers.linker
                --linker='$linkers.linker'
            #end if
        #elif $linkers.source == 'file'
            --linker='$linkers.file'
        #else
            --linker='$own_linker'
        #end if
    ]]></token>
    <xml name="formula" tokens="name,label" token_optional="false" token_help="">
        <param name="@NAME@" type="text" optional="@OPTIONAL@" label="@LABEL@" help="@HELP@">
            <expand macro="quotable"/>
            <validator type="regex" message="Give a formula such as C8H10O2 or a mass such as 138.06808">^([-+]?\d+(\.\d+)?|[A-Z\[][A-Za-z0-9\[\] -]*)?$</validator>
            <yield/>
        </param>
    </xml>
    <xml name="remnant" tokens="label,help">
        <param name="name" type="text" optional="false" label="Name">
            <validator type="empty_field"/>
            <expand macro="name_validator"/>
        </param>
        <expand macro="formula" name="formula" label="@LABEL@" help="@HELP@"/>
    </xml>
    <xml name="linker" token_optional="true" token_label="Cross-linker" token_help="">
        <conditional name="linkers">
            <param name="source" type="select" label="@LABEL@" help="@HELP@">
                <option value="builtin" selected="true">Choose from the list</option>
                <option value="own">Describe my own</option>
                <option value="file">Read a linker file</option>
            </param>
            <when value="builtin">
                <param argument="--linker" type="select" multiple="true" optional="@OPTIONAL@" label="Linker" help="Up to four, if the sample was treated with several.">
                    <expand macro="builtin_linkers"/>
                </param>
            </when>
            <when value="own">
                <param name="name" type="text" optional="false" label="Name">
                    <validator type="empty_field"/>
                    <expand macro="name_validator"/>
                </param>
                <expand macro="formula" name="bridge" label="Formula or mass of the bridge" help="What the linker adds to two peptides, without its leaving groups: C8H10O2 or 138.06808 for DSS. Counts may be negative, as in H-2O-1.">
                    <validator type="empty_field"/>
                </expand>
                <param name="first_end" type="text" value="K,N-term" optional="false" label="Sites of the first end" help="Residue letters, N-term, C-term or any. The termini are the protein's.">
                    <validator type="empty_field"/>
                    <expand macro="sites_validator"/>
                </param>
                <param name="second_end" type="text" value="K,N-term" optional="false" label="Sites of the second end">
                    <validator type="empty_field"/>
                    <expand macro="sites_validator"/>
                </param>
                <repeat name="monolinks" title="Mono-link" max="8" help="One for each way that the free end is quenched.">
                    <expand macro="remnant" label="Formula or mass added to the bridge" help="H2O for hydrolysis, NH3 for ammonia."/>
                </repeat>
                <repeat name="stubs" title="Stub of a cleavable linker" max="6" help="One for each piece that can stay on a peptide when the linker breaks.">
                    <expand macro="remnant" label="Formula or mass left on the peptide" help="C3H2O for the alkene of DSSO. Empty if nothing stays."/>
                    <param name="ends" type="select" label="Stays on">
                        <option value="ab" selected="true">Either end</option>
                        <option value="a">The first end</option>
                        <option value="b">The second end</option>
                    </param>
                </repeat>
                <expand macro="formula" name="heavy" optional="true" label="Formula or mass of the heavy bridge" help="Only for a mix of a light and an isotope-labelled linker."/>
                <param name="span" type="float" min="1" optional="true" label="Longest plausible Cα distance (Å)" help="For XLDistance."/>
            </when>
            <when value="file">
                <param name="file" type="data" format="toml,txt" label="Linker file" help="TOML, with a table for each linker. The help of DigestXL has an example."/>
            </when>
        </conditional>
    </xml>
    <xml name="own_linker">
        <configfile name="own_linker"><![CDATA[#import json
#import re
#def kind($text)
${'mass' if re.match(r'[-+]?\d', str($text)) else 'formula'}#slurp
#end def
#def amount($text)
${json.dumps(float(str($text)) if $kind($text) == 'mass' else str($text))}#slurp
#end def
#if $linkers.source == 'own'
name = ${json.dumps(str($linkers.name))}
$kind($linkers.bridge) = $amount($linkers.bridge)
sites_a = ${json.dumps(str($linkers.first_end))}
sites_b = ${json.dumps(str($linkers.second_end))}
    #if $linkers.heavy
heavy_$kind($linkers.heavy) = $amount($linkers.heavy)
    #end if
    #if str($linkers.span) not in ('', 'None')
reach = $linkers.span
    #end if
    #for $monolink in $linkers.monolinks
monolinks.${json.dumps(str($monolink.name))} = $amount($monolink.formula)
    #end for
    #for $stub in $linkers.stubs
        #for $end in str($stub.ends)
stubs_${end}.${json.dumps(str($stub.name))} = $amount($stub.formula)
        #end for
    #end for
#end if
]]></configfile>
    </xml>
    <xml name="fallback_linker" tokens="help">
        <expand macro="linker" label="Cross-linker, if the table names none" help="@HELP@"/>
    </xml>

    <xml name="features_output" tokens="label">
        <data name="output" format="json" label="${tool.name} on ${on_string}: @LABEL@">
            <change_format>
                <when input="format" value="tsv" format="tabular"/>
                <when input="format" value="featurexml" format="featurexml"/>
            </change_format>
        </data>
    </xml>

    <token name="@SETTINGS@"><![CDATA[
        #if $config
            --config='$config'
        #end if
    ]]></token>
    <xml name="settings">
        <param argument="--config" type="data" format="toml" optional="true" label="Settings from XLSurvey" help="They replace the defaults of this form. A field that you change overrides them."/>
    </xml>

    <!-- What the two searches share -->
    <token name="@SEARCH@"><![CDATA[
        '$spectra'
        --peptides='$peptides'
        #if $features
            --features='$features'
        #end if
        @RUN_NAME@
        @SETTINGS@
        @LINKER@
        @OPTIONS@
        --threads="\${GALAXY_SLOTS:-1}"
        --output='$output'
    ]]></token>
    <xml name="search_form">
        <configfiles>
            <expand macro="own_linker"/>
        </configfiles>
        <inputs>
            <param name="spectra" type="data" format="@SPECTRA_FORMATS@" label="Spectra of one run" help="Choose a collection to search many runs. Each run is named after its dataset."/>
            <param argument="--peptides" type="data" format="tabular,tsv,csv" label="Peptide table" help="From DigestXL. It brings the linker, protease and modifications with it."/>
            <param argument="--features" type="data" format="json,tabular,tsv,featurexml" optional="true" label="MS1 features of the same run" help="From FeatureFinderXL or PeakRefine. They correct precursor masses and give intensities."/>
            <expand macro="settings"/>
            <expand macro="common_options"/>
            <expand macro="fallback_linker" help="Leave this empty for a table from DigestXL."/>
            <expand macro="option_sections"/>
        </inputs>
        <outputs>
            <data name="output" format="tabular" label="${tool.name} on ${on_string}: CSMs"/>
        </outputs>
    </xml>
    <token name="@SEARCH_HELP@"><![CDATA[
**Inputs**

- The spectra of one run as mzML, mzXML or MGF. Convert vendor files first, with msconvert or ThermoRawFileParser.
- The peptide table that DigestXL made from your proteins.
- If you have them, the run's MS1 features. The instrument often picks the wrong isotope peak of a cross-linked
  pair, and features put that right. Collections of runs and of features must be in the same order.

**Output**

A table with the best match of each precursor: a cross-link spectrum match, or CSM. **It still holds decoys and
wrong matches.** Give the tables of all runs to XLFDR together, and read the result with XLExport.

=========================== ============================================================
Column                      Meaning
=========================== ============================================================
product                     crosslink, looplink, monolink, linear or noncovalent
sequence1, sequence2        the two peptides, the longer one first
site1, site2                the linked residue within each peptide
proteins1, proteins2        the proteins that hold each peptide
positions1, positions2      the linked residue within those proteins
score                       higher is better
=========================== ============================================================

@FILTER_HELP@
    ]]></token>
    <token name="@FILTER_HELP@"><![CDATA[
**Filtering a CSM table between two steps**

The lines that start with ``##`` record the linker and the settings, and the last one shows that the table is whole.

- *Select lines that match an expression* keeps them if you choose *NOT Matching*. For example, ``\tlinear\t``
  removes the linear peptides.
- *Filter data on any column* drops them, which is allowed. Leave its header lines at 0 and start the condition with
  ``c1=='run' or``, which keeps the column names. XLExport may then ask you for the linker.

Before XLFDR, never filter in a way that treats decoys differently from targets: the error rate would be wrong.
    ]]></token>
    <token name="@CHAIN_HELP@"><![CDATA[
**The xlchain tools**

XLSurvey works out the settings, if you wish.
DigestXL lists the peptides. FeatureFinderXL and PeakRefine, both optional, measure the precursors. XLSearchNC or
XLSearchCleavable matches the spectra. XLFDR decides which matches to trust, XLDistance measures them on a structure,
and XLExport writes tables, files for other programs and a report.
    ]]></token>

    <!-- The papers whose methods the tools implement -->
    <xml name="citations">
        <citations>
            <citation type="bibtex">@misc{xlchain, author = {{The xlchain developers}}, title = {xlchain: small tools that identify cross-linked peptides in LC-MS/MS data}, note = {Version @TOOL_VERSION@}}</citation>
            <yield/>
        </citations>
    </xml>
    <xml name="cite_maxlynx">
        <citation type="doi">10.1021/acs.analchem.1c03688</citation>
    </xml>
</macros>
