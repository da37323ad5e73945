<tool id="xlchain_xl_search_nc" name="XLSearchNC" version="@TOOL_VERSION@+galaxy@VERSION_SUFFIX@" profile="@PROFILE@" license="BSD-3-Clause">
    <description>identifies peptides joined by a non-cleavable cross-linker</description>
    <macros>
        <import>macros.xml</import>
        <import>options/xl_search_nc.xml</import>
    </macros>
    <expand macro="requirements"/>
    <version_command>XLSearchNC --version</version_command>
    <command detect_errors="exit_code"><![CDATA[
        XLSearchNC
        @SEARCH@
    ]]></command>
    <expand macro="search_form"/>
    <tests>
        <!-- The form's defaults -->
        <test expect_num_outputs="1">
            <param name="spectra" value="dss_1.mzML" ftype="mzml"/>
            <param name="peptides" value="dss.peptides.tsv" ftype="tabular"/>
            <output name="output" ftype="tabular" file="dss_1.csms.tsv">
                <assert_contents>
                    <has_text_matching expression="\ndss_1\tscan=62\t.*\tcrosslink\tDSS\t.*\tFPYANSQIKEAQEDR\tLKPYR\t9\t2\t"/>
                </assert_contents>
            </output>
            <assert_command>
                <has_text text="GALAXY_SLOTS"/>
            </assert_command>
        </test>
        <!-- MGF, and options of every kind -->
        <test expect_num_outputs="1">
            <param name="spectra" value="dss.mgf" ftype="mgf"/>
            <param name="peptides" value="dss.peptides.tsv" ftype="tabular"/>
            <param name="fragment_tolerance" value="0.02 Da"/>
            <section name="precursors">
                <param name="isotope_errors" value="-1,0,1"/>
                <param name="recalibrate" value="false"/>
            </section>
            <section name="products">
                <param name="within_proteins" value="true"/>
            </section>
            <output name="output" ftype="tabular">
                <assert_contents>
                    <has_text text='"fragment-tolerance":"0.02Da"'/>
                    <has_text text='"isotope-errors":[-1,0,1]'/>
                    <has_text text='"recalibrate":false'/>
                    <has_text_matching expression="\ndss\tscan=62\t.*\tFPYANSQIKEAQEDR\tLKPYR\t"/>
                    <has_text_matching expression="\tcrosslink\t.*\tSIM2\tSIM5\t" negate="true"/>
                </assert_contents>
            </output>
        </test>
    </tests>
    <help><![CDATA[
**What it does**

Finds the pair of peptides that best explains each fragment spectrum. Use it for linkers that stay whole in the mass
spectrometer, such as DSS, BS3, PhoX, EDC and SDA. For DSSO, DSBU and the like, use XLSearchCleavable.

Every pair of peptides is considered. It must beat the simpler explanations: a plain peptide, a peptide with a dead-end
linker (mono-link), and a peptide linked to itself (loop link).

@SEARCH_HELP@

@CHAIN_HELP@
    ]]></help>
    <expand macro="citations">
        <expand macro="cite_maxlynx"/>
        <citation type="bibtex">@article{netz2020, author = {Netz and others}, title = {OpenPepXL}, journal = {Molecular and Cellular Proteomics}, year = {2020}, volume = {19}, pages = {2157}}</citation>
    </expand>
</tool>
